"""The network of m2sfilter's dnn method."""
