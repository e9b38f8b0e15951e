"""Share bandwidth among borrowers whose demand is known only afterwards."""
