"""What every layer shares: the network and its intake, records, checks, threads and memory."""
