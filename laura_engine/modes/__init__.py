"""Mode tables: fits, measured curves, and the thresholds that follow from them."""
