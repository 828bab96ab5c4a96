"""The network of upmix5's learned separation."""
