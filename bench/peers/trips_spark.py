"""The query that counts trips, sent to the same cluster by PySpark, with its result fetched as Arrow."""

from exchange import Spec, answer, read_spec
from pyspark.sql import SparkSession


def main(spec: Spec) -> None:
    spark = SparkSession.builder.remote(spec["spark"]).getOrCreate()
    for name, value in spec["settings"].items():
        spark.conf.set(name, value)
    spark.read.text(spec["source"]).createTempView("trips")
    rows = spark.sql(spec["query"], args=spec["values"]).toArrow().to_pylist()
    answer({"read": sum(row["pickups"] for row in rows if row["line"] is None)})
    spark.stop()


main(read_spec())
