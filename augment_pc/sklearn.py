"""`Regression` under a phantom, as a classifier for scikit-learn."""

from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from augment_pc.augment.phantom import Phantom
from augment_pc.errors import DataError
from augment_pc.models.regression import Regression
from augment_pc.numerics.links import Array

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "PhantomClassifier needs scikit-learn 1.6 or later. Install it with: "
        "pip install 'augment_pc[sklearn]'"
    ) from error

__all__ = ["PhantomClassifier"]


class PhantomClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Logistic regression of two classes, in which each feature has one more win and one more loss.

    The rows are those of `Regression`, so features need no scaling. The intercept is not shrunk.

    Parameters
    ----------
    rho : float, optional
        The weight of those rows. Without one, `fit` chooses it from the data.

    Attributes
    ----------
    coef_ : numpy.ndarray
        One row, with a coefficient for each feature in its own units.
    intercept_ : numpy.ndarray
        One number.
    rho_ : float
        The weight that was used.
    classes_ : numpy.ndarray
        The two labels. The coefficients are for the second.

    Examples
    --------
    >>> classifier = PhantomClassifier(rho=1).fit([[1], [2], [3], [4]], ["no", "no", "yes", "yes"])
    >>> classifier.predict([[0], [5]]).tolist()
    ['no', 'yes']
    """

    def __init__(self, rho: float | None = None) -> None:
        self.rho = rho

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Estimate the coefficients.

        Parameters
        ----------
        X
            A dense array or a frame of numbers, with a row for each sample.
        y
            One of two labels for each row.
        sample_weight
            How many times each row counts.
        """
        features, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        classes, outcomes = np.unique(labels, return_inverse=True)
        if len(classes) > 2:
            raise DataError(
                f"Only binary classification is supported, and y has {len(classes):,} classes. "
                "Wrap the classifier in scikit-learn's OneVsRestClassifier."
            )
        weights = np.asarray(
            np.ones(len(labels)) if sample_weight is None else sample_weight, float
        )
        if weights.shape != labels.shape or not (weights.min() >= 0 < weights.max() < np.inf):
            raise DataError(
                "sample_weight needs a finite weight of 0 or more for each row, and not all zero."
            )
        if np.ptp(outcomes[weights != 0]) == 0:
            raise DataError("The rows that count hold one class alone. Give rows of two classes.")
        # Equal rows are added up, so that weights and repeats are tuned to the very same value.
        rows, row = np.unique(features, axis=0, return_inverse=True)
        counts = [np.bincount(row.ravel(), weights * (outcomes == one)) for one in (1, 0)]
        exog = np.column_stack([np.ones(len(rows)), rows])
        result = Regression(np.transpose(counts), exog).fit(Phantom(self.rho))
        self.intercept_, coefficients = np.split(result.params.to_numpy(copy=True), [1])
        self.coef_ = coefficients[None]
        self.rho_ = result.fitted.regularizers.main.value
        self.classes_ = classes
        return self

    def decision_function(self, X: ArrayLike) -> Array:
        """The log-odds of the second class, for the rows of `X`."""
        check_is_fitted(self)
        features = validate_data(self, X, dtype=np.float64, reset=False)
        return features @ self.coef_[0] + self.intercept_[0]

    def predict_proba(self, X: ArrayLike) -> Array:
        """The probabilities for the rows of `X`, with a column for each of the `classes_`."""
        return scipy.special.expit(np.outer(self.decision_function(X), [-1, 1]))

    def predict(self, X: ArrayLike) -> Array:
        """The likelier class for each row of `X`."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags
