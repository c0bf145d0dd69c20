"""What the methods share: distributions, searches and the interior-point step."""
