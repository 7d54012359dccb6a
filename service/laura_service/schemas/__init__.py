"""The wire format: requests, responses, and the errors that bad requests get."""
