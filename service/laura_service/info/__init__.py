"""What this server offers, and how it fares."""
