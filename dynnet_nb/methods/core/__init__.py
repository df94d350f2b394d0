"""What the estimators share: one equation, and one way to fit it. Read the files in this order.

instruments   what the inputs would be without noise
equation      the output node's equation on the lines of the DFT
pooling       its lines, pooled in bins that widen with frequency
noise         the error's spectrum, which gives the weights
prior         modules without orders, as decaying impulse responses
structure     the choice of orders, and of the start
regression    the passes over all of these
covariance    the error bars
"""
