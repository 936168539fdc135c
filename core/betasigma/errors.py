"""The one exception that unusable input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> import betasigma as bs
    >>> try:
    ...     bs.analyze([1, 2, 3], [1, 2])
    ... except bs.InputError as error:
    ...     print(error)
    x has 2 values and y has 3. Give one x for each y.
    """
