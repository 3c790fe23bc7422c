"""The comparisons of the thesis, each as a series of clearings of one case."""
