"""The yardstick for the request rate: a FastAPI route that echoes the body through pydantic."""

from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Snrs(BaseModel):
    sd: float
    sr: list[float]
    rd: list[float]


class Body(BaseModel):
    scheme: str
    num_cooperating: int
    snr_db: Snrs


@app.post("/decide")
async def echo(body: Body) -> Body:
    return body


@app.get("/health")
async def health() -> None:
    """Answers once the server is up."""
