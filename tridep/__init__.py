"""Train and run syntactic parsers on a CPU."""
