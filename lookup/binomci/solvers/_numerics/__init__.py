"""What the methods share: tails, cusps, searches and the interior-point step."""
