"""nyc-county with PySpark MLlib: read, clean, cross-validate a grid of depths, refit, test and save."""

import pickle
from pathlib import Path

from exchange import Spec, answer, read_spec
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from spark_tickets import learn_shares, new_forest, read_tickets, start_spark, with_features


def main(spec: Spec) -> None:
    train, test = read_tickets(start_spark(), spec)
    # Encoded once, not inside each fold. That saves Spark time, and the held-out rows still play no part.
    shares = learn_shares(train, spec)
    encoded = with_features(train, shares, spec).select("features", "label").localCheckpoint()

    forest, accuracy = new_forest(spec), MulticlassClassificationEvaluator(metricName="accuracy")
    grid = ParamGridBuilder().addGrid(forest.maxDepth, spec["depths"]).build()
    search = CrossValidator(
        estimator=forest, estimatorParamMaps=grid, evaluator=accuracy, numFolds=spec["folds"], parallelism=2, seed=1
    )
    model = search.fit(encoded).bestModel
    model.save("forest")
    Path("shares.pickle").write_bytes(pickle.dumps(shares))
    answer({"accuracy": accuracy.evaluate(model.transform(with_features(test, shares, spec)))})


main(read_spec())
