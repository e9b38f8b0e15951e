"""Share bandwidth among borrowers whose demand is known only afterwards.

`replay` runs a method over a trace on one bottleneck, and `utility` judges it in hindsight.
`lending` is the controller's step over many bottlenecks. It and `fast` both share by `filling`.
"""
