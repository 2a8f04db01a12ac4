"""Finds stays and trips with trackintel or MovingPandas, under each of several settings, and prints them as JSON.

python diary.py trackintel|movingpandas LOGS.parquet THIN_SECONDS
"""

import json
import sys
import warnings
from collections.abc import Iterator
from datetime import timedelta
from itertools import product

import geopandas as gpd
import pandas as pd

# A mover's id, and the first and last Unix ms.
Span = tuple[str, int, int]
# The setting in words, its stays and its trips.
Run = tuple[str, list[Span], list[Span]]

STAY_MINUTES = 5
ACTIVITY_MINUTES = 15
WORST_ACCURACY_M = 100
NO_GAP_MINUTES = 7 * 24 * 60


def read(path: str) -> gpd.GeoDataFrame:
    """Drops what any analyst would drop first, which neither tool does: fixes at 0,0, and times years from the rest."""
    fixes = pd.read_parquet(path, columns=["id", "time", "lon", "lat", "accuracy"])
    if not pd.api.types.is_integer_dtype(fixes.time):
        fixes["time"] = fixes.time.dt.as_unit("ms").astype("int64")
    fixes = fixes[((fixes.time - fixes.time.median()).abs() < 365 * 86_400_000) & ((fixes.lon != 0) | (fixes.lat != 0))]
    fixes = fixes.assign(time=pd.to_datetime(fixes.time, unit="ms", utc=True).dt.as_unit("ns")).reset_index(drop=True)
    return gpd.GeoDataFrame(fixes, geometry=gpd.points_from_xy(fixes.lon, fixes.lat), crs=4326)


def accurate(fixes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return fixes[~(fixes.accuracy > WORST_ACCURACY_M)]


def unix_ms(time: pd.Timestamp) -> int:
    return time.value // 1_000_000


def with_trackintel(fixes: gpd.GeoDataFrame) -> Iterator[Run]:
    import trackintel as ti

    def run(name: str, some: gpd.GeoDataFrame, gap_threshold: float = 15, **options: float) -> Run:
        columns = some[["id", "time", "geometry"]].rename(columns={"id": "user_id", "time": "tracked_at"})
        positionfixes = ti.Positionfixes(columns.rename_axis("id"))
        positionfixes, stays = positionfixes.generate_staypoints(gap_threshold=gap_threshold, **options)
        _, legs = positionfixes.generate_triplegs(stays, gap_threshold=gap_threshold)
        flagged = stays.create_activity_flag(time_threshold=ACTIVITY_MINUTES)
        trips = pd.DataFrame()
        if not legs.empty:
            trips = ti.preprocessing.generate_trips(flagged, legs, gap_threshold=gap_threshold, add_geometry=False)[2]
        # A staypoint finishes at the first fix that is not part of it.
        return (
            name,
            [(it.user_id, unix_ms(it.started_at), unix_ms(it.finished_at) - 1) for it in stays.itertuples()],
            [(it.user_id, unix_ms(it.started_at), unix_ms(it.finished_at)) for it in trips.itertuples()],
        )

    yield run("defaults", fixes)
    # Where fixes are further apart than its time threshold, it makes a staypoint of every one.
    step_minutes = fixes.groupby("id").time.diff().median().total_seconds() / 60
    stay_minutes = max(STAY_MINUTES, 1.5 * step_minutes)
    for metres, minutes, filtered in product([25, 50, 100, 200], [15, NO_GAP_MINUTES], [False, True]):
        gaps = "no gaps" if minutes == NO_GAP_MINUTES else f"gaps of {minutes} min"
        name = f"{metres} m, {stay_minutes:.3g} min, {gaps}, last stay{', accurate fixes' if filtered else ''}"
        some = accurate(fixes) if filtered else fixes
        yield run(name, some, minutes, dist_threshold=metres, time_threshold=stay_minutes, include_last=True)


def with_movingpandas(fixes: gpd.GeoDataFrame, thin_seconds: int) -> Iterator[Run]:
    import movingpandas as mpd

    def collect(some: gpd.GeoDataFrame) -> mpd.TrajectoryCollection:
        # The detector's time grows with the square of the fixes in a stop, so it gets the first of every few seconds.
        thinned = some[~some.assign(slot=some.time.dt.floor(f"{thin_seconds}s")).duplicated(["id", "slot"])]
        columns = thinned[["id", "geometry"]].assign(time=thinned.time.dt.tz_localize(None))
        return mpd.TrajectoryCollection(columns, "id", t="time")

    def run(name: str, logs: mpd.TrajectoryCollection, metres: float, seconds: float) -> Run:
        stays: list[Span] = []
        trips: list[Span] = []
        for log in logs:
            stops = mpd.TrajectoryStopDetector(log).get_stop_time_ranges(metres, timedelta(seconds=seconds))
            stays += [(log.id, unix_ms(stop.t_0), unix_ms(stop.t_n)) for stop in stops]
            # It has no trips of its own. These are what StopSplitter leaves between the long stops.
            activities = [stop for stop in stops if stop.t_n - stop.t_0 >= timedelta(minutes=ACTIVITY_MINUTES)]
            between = mpd.StopSplitter.get_time_ranges_between_stops(log, activities)
            spans = [(log.id, unix_ms(pd.Timestamp(it.t_0)), unix_ms(pd.Timestamp(it.t_n))) for it in between]
            trips += [span for span in spans if span[2] > span[1]]
        return name, stays, trips

    raw = collect(fixes)
    # The detector has no defaults. These are the values in its documentation's example.
    yield run("defaults", raw, 100, 60)
    cleaned = mpd.OutlierCleaner(collect(accurate(fixes))).clean(v_max=200, units=("km", "h"))
    inputs = [(raw, ""), (cleaned, ", accurate fixes, OutlierCleaner")]
    for metres, (logs, note) in product([50, 100, 200, 400], inputs):
        yield run(f"{metres} m, {STAY_MINUTES} min{note}", logs, metres, 60 * STAY_MINUTES)


def main(tool: str, path: str, thin_seconds: str) -> None:
    warnings.simplefilter("ignore")
    fixes = read(path)
    runs = with_trackintel(fixes) if tool == "trackintel" else with_movingpandas(fixes, int(thin_seconds))

    def records(spans: list[Span]) -> list[dict[str, str | int]]:
        return [{"id": mover, "start": start, "end": end} for mover, start, end in spans]

    json.dump([{"setting": name, "stays": records(a), "trips": records(b)} for name, a, b in runs], sys.stdout)


main(*sys.argv[1:])
