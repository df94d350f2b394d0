"""What the estimators share: one equation, and one way to fit it. Read the files in this order.

instruments   what the inputs would be without noise
equation      the output node's equation on the lines of the DFT
modules       which term stands for each module; `prior` has those without orders
passes        the fit, whose state is a `regression`. Each pass runs the next three
pooling       the lines, pooled in bins that widen with frequency
structure     the choice of orders, and of the start
weights       from the error's spectrum, which `noise` estimates
continuous    a second fit, for a model in s
covariance    the error bars
"""
