"""The index: Cholesky elimination with (min, +) in place of (+, ×).

This is the customizable contraction hierarchy of Dibbelt, Strasser and Wagner. `hierarchy` holds
what depends on the structure alone, `metric` what depends on the weights, and `queries` reads both.
"""
