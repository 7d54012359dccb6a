"""Mode tables: as requests and files give them, and as the server lists them."""
