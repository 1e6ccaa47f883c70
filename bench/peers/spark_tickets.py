"""Tickets and their features in Spark.

MLlib's TargetEncoder takes two classes at most, and its trees need a bin for each level of a raw category. So each
category becomes its smoothed share of each class, and a training row gets the shares of the other folds. One Arrow UDF
looks them all up: a broadcast join for each category is several times slower.
"""

import os

import numpy as np
import pyarrow as pa
from exchange import Spec
from pyspark.ml.classification import RandomForestClassifier
from pyspark.ml.functions import array_to_vector
from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F
from tickets import COUNTY, DATE, HELD_OUT_ONE_IN, SUMMONS, TIME, TIME_PATTERN, api_name, categories_of

SMOOTHING = 5
ENCODING_FOLDS = 5
NO_FOLD = -1

# For each category: the position of each level, and the shares by fold and position. The last fold is NO_FOLD, and the
# last position an unseen level.
Shares = list[tuple[dict[str, int], np.ndarray]]


def start_spark(class_path: str = "") -> SparkSession:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": f"{memory // 2 >> 20}m",
        "spark.driver.maxResultSize": "0",
        "spark.driver.extraClassPath": class_path,
        "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
        "spark.sql.shuffle.partitions": str(os.cpu_count()),
        # The JVM does not compile a longer method.
        "spark.sql.codegen.hugeMethodLimit": "8000",
    }
    return SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()


def counties_of(spec: Spec) -> list[str]:
    return sorted(set(spec["spellings"].values()))


def read_tickets(spark: SparkSession, spec: Spec) -> tuple[DataFrame, DataFrame]:
    """The labelled tickets without repeats: those to learn from, and those held out."""
    raw = spark.read.csv(spec["source"], header=True, escape='"')
    counties = counties_of(spec)
    labels = F.create_map(*(F.lit(x) for name, to in spec["spellings"].items() for x in (name, counties.index(to))))
    tickets = (
        raw.toDF(*map(api_name, raw.columns))
        .select(*prepared(spec, "MM/dd/yyyy"), F.try_element_at(labels, F.upper(F.trim(COUNTY))).alias("label"))
        .dropDuplicates([SUMMONS])
        .dropna(subset="label")
        .cache()
    )
    held_out = F.pmod(F.xxhash64(SUMMONS), F.lit(HELD_OUT_ONE_IN)) == 0
    fold = F.pmod(F.hash(SUMMONS, F.lit("encoding")), F.lit(ENCODING_FOLDS))
    return tickets.where(~held_out).withColumn("fold", fold), tickets.where(held_out)


def prepared(spec: Spec, date_format: str) -> list[Column]:
    date = F.try_to_timestamp(DATE, F.lit(date_format)).cast("date")
    hour, minute, half = (F.regexp_extract(TIME, TIME_PATTERN, group) for group in (1, 2, 3))
    minutes = (hour.try_cast("int") % 12 + (half == "P").cast("int") * 12) * 60 + minute.try_cast("int")
    numbers = [F.coalesce(number, F.lit(-1)).cast("float") for number in (F.unix_date(date), F.weekday(date), minutes)]
    categories = [F.coalesce(name, F.lit("")).alias(name) for name in categories_of(spec["features"])]
    return [F.col(SUMMONS), *categories, F.array(*numbers).alias("numbers")]


def learn_shares(train: DataFrame, spec: Spec) -> Shares:
    """Each level's class shares without each fold and, under NO_FOLD, in all rows."""
    classes = range(len(counties_of(spec)))
    sizes = dict(train.groupBy("label").count().collect())
    prior = [sizes.get(label, 0) / sum(sizes.values()) for label in classes]
    counts = (
        train.unpivot(["fold", "label"], categories_of(spec["features"]), "column", "level")
        .groupBy("column", "level", "fold")
        .agg(*(F.count_if(F.col("label") == label).alias(f"n{label}") for label in classes))
    )

    def shares(of: list[Column]) -> Column:
        total = sum(of, F.lit(SMOOTHING))
        return F.array(*(((n + SMOOTHING * p) / total).cast("float") for n, p in zip(of, prior, strict=True)))

    level = Window.partitionBy("column", "level")
    others = shares([F.sum(f"n{label}").over(level) - F.col(f"n{label}") for label in classes])
    everything = shares([F.sum(f"n{label}") for label in classes])
    by_fold = counts.select("column", "level", "fold", others.alias("shares"))
    whole = counts.groupBy("column", "level").agg(F.lit(NO_FOLD).alias("fold"), everything.alias("shares"))
    found = by_fold.union(whole).toPandas().groupby("column")

    def table_of(name: str) -> tuple[dict[str, int], np.ndarray]:
        rows = found.get_group(name)
        positions, levels = rows["level"].factorize()
        table = np.tile(np.float32(prior), (ENCODING_FOLDS + 1, len(levels) + 1, 1))
        table[rows["fold"], positions] = np.stack(rows["shares"])
        return {level: position for position, level in enumerate(levels)}, table

    return [table_of(name) for name in categories_of(spec["features"])]


def with_features(rows: DataFrame, shares: Shares, spec: Spec) -> DataFrame:
    shared = rows.sparkSession.sparkContext.broadcast(shares)

    @F.arrow_udf("array<double>")
    def features_of(fold: pa.Array, numbers: pa.Array, *categories: pa.Array) -> pa.Array:
        parts = [numbers.flatten().to_numpy().reshape(len(fold), -1)]
        for cells, (positions, table) in zip(categories, shared.value, strict=True):
            coded = cells.dictionary_encode()
            known = np.array([positions.get(level, -1) for level in coded.dictionary.to_pylist()])
            parts.append(table[fold.to_numpy(), known[coded.indices.to_numpy()]])
        matrix = np.hstack(parts, dtype=np.float64)
        return pa.ListArray.from_arrays(np.arange(0, matrix.size + 1, matrix.shape[1], dtype=np.int32), matrix.ravel())

    fold = F.col("fold") if "fold" in rows.columns else F.lit(NO_FOLD)
    return rows.withColumn("features", array_to_vector(features_of(fold, "numbers", *categories_of(spec["features"]))))


def new_forest(spec: Spec) -> RandomForestClassifier:
    # More memory for histograms means fewer passes over the rows.
    return RandomForestClassifier(numTrees=spec["trees"], maxMemoryInMB=1024, cacheNodeIds=True, seed=1)
