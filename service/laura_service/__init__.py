"""The LAURA service and command line. Its interface is HTTP and the `laura` command, not these modules."""
