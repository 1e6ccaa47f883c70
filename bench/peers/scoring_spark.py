"""Scores a Kafka topic with Structured Streaming, exactly once, into Parquet files. An earlier step trains the model."""

import os
import pickle
from datetime import datetime
from pathlib import Path

from exchange import Spec, answer, read_spec
from pyspark.ml.classification import RandomForestClassificationModel
from pyspark.sql import functions as F
from spark_tickets import (
    counties_of,
    learn_shares,
    new_forest,
    prepared,
    read_tickets,
    start_spark,
    with_features,
)
from tickets import COUNTY, DATE, SUMMONS, TIME

# Spark has the rest of the connector's dependencies.
CONNECTOR_JARS = ("spark-sql-kafka", "spark-token-provider-kafka", "kafka-clients", "commons-pool2")


def train(spec: Spec, folder: Path) -> None:
    rows, _ = read_tickets(start_spark(), spec)
    shares = learn_shares(rows, spec)
    encoded = with_features(rows, shares, spec).select("features", "label").localCheckpoint()
    new_forest(spec).setMaxDepth(spec["depth"]).fit(encoded).save(str(folder / "forest"))
    (folder / "shares.pickle").write_bytes(pickle.dumps(shares))


def score(spec: Spec, folder: Path) -> None:
    jars = [str(jar) for jar in Path(spec["jars"]).iterdir() if jar.name.startswith(CONNECTOR_JARS)]
    spark = start_spark(os.pathsep.join(jars))
    model = RandomForestClassificationModel.load(str(folder / "forest")).setProbabilityCol("").setRawPredictionCol("")
    shares = pickle.loads((folder / "shares.pickle").read_bytes())

    schema = ", ".join(f"{name} string" for name in sorted({SUMMONS, COUNTY, DATE, TIME, *spec["features"]}))
    tickets = (
        spark.readStream.format("kafka")
        .option("kafka.bootstrap.servers", spec["brokers"])
        .option("kafka.max.poll.records", 10_000)
        .options(subscribe=spec["topic"], startingOffsets="earliest", maxOffsetsPerTrigger=spec["batchRows"])
        .load()
        # As a generator, the JSON is parsed once, however many expressions use its fields.
        .select("partition", "offset", F.inline(F.array(F.from_json(F.col("value").cast("string"), schema))))
        .select("partition", "offset", F.col(COUNTY).alias("truth"), *prepared(spec, "yyyy-MM-dd"))
    )
    county = F.lit(counties_of(spec))[F.col("prediction").cast("int")]
    query = (
        model.transform(with_features(tickets, shares, spec))
        .select(SUMMONS, county.alias("prediction"), "truth", "partition", "offset")
        .writeStream.option("checkpointLocation", str(Path("checkpoints").resolve()))
        .trigger(availableNow=True)
        .start(spec["output"], format="parquet")
    )
    query.awaitTermination()
    answer(
        [
            {
                "atMs": datetime.fromisoformat(batch.timestamp).timestamp() * 1000 + batch.batchDuration,
                "rows": batch.numInputRows,
            }
            for batch in query.recentProgress
            if batch.numInputRows > 0
        ]
    )


given = read_spec()
{"train": train, "score": score}[given["step"]](given, Path(given["model"]))
