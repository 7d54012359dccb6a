"""Settings, from `LAURA_*` environment variables."""

from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from laura_engine import LauraError


class Settings(BaseSettings):
    """`docs/operation.md` describes each one. An empty variable counts as unset."""

    model_config = SettingsConfigDict(env_prefix="LAURA_", env_ignore_empty=True)

    data_dir: Path = Field(default_factory=lambda: user_data_path("laura", appauthor=False))
    api_key: SecretStr | None = None
    allowed_hosts: str = ""
    modes_file: Path | None = None
    dask_scheduler: str | None = None
    dask_timeout: Annotated[float, Field(ge=1, le=3600)] = 20
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    pool_size: Annotated[int, Field(ge=2, le=256)] = 2
    access_log: bool = False


def load_settings() -> Settings:
    """The settings, or an error that names the variable at fault."""
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"LAURA_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors())
        raise LauraError("\n".join(faults)) from None
