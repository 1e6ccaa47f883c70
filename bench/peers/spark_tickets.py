"""Tickets and their features in Spark.

MLlib's TargetEncoder takes two classes at most, and its trees need a bin for each level of a raw category. So each
category becomes its smoothed share of each class, by a broadcast join, and a training row gets the shares of the other
folds.
"""

import os

from exchange import Spec
from pyspark.ml.classification import RandomForestClassifier
from pyspark.ml.functions import array_to_vector
from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F
from tickets import COUNTY, DATE, HELD_OUT_ONE_IN, SUMMONS, TIME, TIME_PATTERN, api_name, categories_of

SMOOTHING = 5
ENCODING_FOLDS = 5
NO_FOLD = -1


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
        # Planning a join for each column is slow with these two.
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.constraintPropagation.enabled": "false",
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


def learn_shares(train: DataFrame, spec: Spec) -> tuple[DataFrame, list[float]]:
    """Each level's class shares without each fold and, under NO_FOLD, in all rows; then the overall shares."""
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
    return by_fold.union(whole).coalesce(1).localCheckpoint(), prior


def with_features(rows: DataFrame, shares: DataFrame, prior: list[float], spec: Spec) -> DataFrame:
    is_training = "fold" in rows.columns
    shares = shares.where((F.col("fold") != NO_FOLD) == is_training)
    keys = ["fold"] if is_training else []
    names = categories_of(spec["features"])
    for name in names:
        table = shares.where(F.col("column") == name).select(
            *keys, F.col("level").alias(name), F.col("shares").alias(f"{name}_shares")
        )
        rows = rows.join(F.broadcast(table), [*keys, name], "left")
    unseen = F.lit(prior).cast("array<float>")
    features = F.concat("numbers", *(F.coalesce(f"{name}_shares", unseen) for name in names))
    return rows.withColumn("features", array_to_vector(features))


def new_forest(spec: Spec) -> RandomForestClassifier:
    # More memory for histograms means fewer passes over the rows.
    return RandomForestClassifier(numTrees=spec["trees"], maxMemoryInMB=1024, cacheNodeIds=True, seed=1)
