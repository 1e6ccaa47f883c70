import type { WantedColumn } from "quiver";

function place(...aliases: string[]): WantedColumn & { optional: true } {
  return { type: "float64", aliases, optional: true, invalid: "null" };
}

/** The columns of a trip, with the names that each generation of TLC and Uber files gives them. */
export const TRIP_COLUMNS = {
  pickup_datetime: {
    type: "timestamp",
    aliases: ["tpep_pickup_datetime", "lpep_pickup_datetime", "Trip_Pickup_DateTime", "Date/Time", "Pickup_date"],
  },
  dropoff_datetime: {
    type: "timestamp",
    aliases: ["tpep_dropoff_datetime", "lpep_dropoff_datetime", "Trip_Dropoff_DateTime"],
    optional: true,
    invalid: "null",
  },
  pickup_latitude: place("Start_Lat", "Lat", "latitude"),
  pickup_longitude: place("Start_Lon", "Lon", "longitude"),
  pickup_zone: place("PULocationID", "pickup_location_id", "locationID"),
  dropoff_latitude: place("End_Lat"),
  dropoff_longitude: place("End_Lon"),
  dropoff_zone: place("DOLocationID", "dropoff_location_id"),
} as const;
