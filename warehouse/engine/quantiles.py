"""The statistical functions that DuckDB lacks. scipy is imported only when one is called."""

from typing import Any

import numpy as np
import pyarrow as pa
from duckdb.func import PythonUDFType

from warehouse.engine.connection import Connection


def _gamma_quantile(shape: Any, probability: Any) -> Any:
    from scipy.special import gammaincinv

    return pa.array(gammaincinv(shape.to_numpy(), probability.to_numpy()))


def _count_quantile(mean: Any, extra_variance: Any, probability: Any) -> Any:
    """Of a negative binomial count, whose variance is its mean plus the extra."""
    from scipy.special import betainc

    means, extra, wanted = mean.to_numpy(), np.maximum(extra_variance.to_numpy(), 1e-12), probability.to_numpy()
    low, high = np.full(len(means), -1.0), np.ceil(means + 10 * np.sqrt(means + extra) + 10)
    while (is_open := high - low > 1).any():
        middle = np.where(is_open, (low + high) // 2, high)
        enough = ~is_open | (betainc(means**2 / extra, middle + 1, means / (means + extra)) >= wanted)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return pa.array(high)


def _normal_quantile(probability: Any) -> Any:
    from scipy.special import ndtri

    return pa.array(ndtri(probability.to_numpy()))


def _normal_share_below(score: Any) -> Any:
    from scipy.special import ndtr

    return pa.array(ndtr(score.to_numpy()))


def register(db: Connection) -> None:
    db.create_function("normal_quantile", _normal_quantile, ["double"], "double", type=PythonUDFType.ARROW)
    db.create_function("normal_share_below", _normal_share_below, ["double"], "double", type=PythonUDFType.ARROW)
    db.create_function("gamma_quantile", _gamma_quantile, ["double"] * 2, "double", type=PythonUDFType.ARROW)
    db.create_function("count_quantile", _count_quantile, ["double"] * 3, "double", type=PythonUDFType.ARROW)
