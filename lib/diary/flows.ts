import * as z from 'zod/mini';
import { InputError } from '../errors.js';
import { columnsOf } from '../legs/columns.js';
import type { Dataset } from '../pipeline/dataset.js';
import { defineStage } from '../pipeline/define.js';
import { recordsOf } from '../records.js';
import { pointsOf } from '../traces/points.js';
import { wrapDegrees } from '../traces/ruler.js';
import type { Column, Table, Value, ValueType } from '../traces/table.js';
import type { Areas } from './areas.js';
import type { Diary } from './diary.js';
import type { Position } from './position.js';

export interface FlowOptions {
  /** Count between the H3 cells of this resolution. By default, flows are between each mover's own locations. */
  readonly h3?: number;
  /** Count between the polygons of this GeoJSON file. */
  readonly zones?: string;
  /** The property that names a zone. */
  readonly zoneProperty?: string;
  /** Flows of fewer movers are left out. */
  readonly minMovers?: number;
  /** Also return a line for each flow, or a point for one that ends in the area where it began. */
  readonly coordinates?: boolean;
}

interface End extends Position {
  readonly location: number | null;
}

/** All that flows need of a batch. */
interface TripEnds {
  readonly idType: ValueType;
  readonly planar: boolean;
  readonly trips: readonly { id: Value; mode: string | null; ends: readonly [End, End] }[];
}

export const tripEnds = defineStage('trip-ends', z.object({}), () => ({ trips, planar }: Diary): TripEnds => {
  const rows = recordsOf({ ...trips, columns: trips.columns.filter(({ type }) => type !== 'points') });
  const endOf = (row: Record<string, Value>, end: string): End =>
    ({ x: row[`${end}_lon`], y: row[`${end}_lat`], location: row[`${end}_location`] }) as End;
  return {
    idType: trips.columns[0].type as ValueType,
    planar,
    trips: rows.map((row) => ({
      id: row.id,
      mode: row.main_mode as string | null,
      ends: [endOf(row, 'origin'), endOf(row, 'destination')],
    })),
  };
});

interface Flow {
  readonly id: Value;
  readonly origin: string | number | null;
  readonly destination: string | number | null;
  readonly mode: string | null;
  trips: number;
  movers: number;
}

/** It checks its options and reads the zones when it is made, before any work is done. */
export class FlowCounter {
  private constructor(
    private readonly options: FlowOptions,
    private readonly areas?: Areas,
  ) {}

  static async of(options: FlowOptions): Promise<FlowCounter> {
    const { h3, zones, zoneProperty, minMovers = 1 } = options;
    if (h3 !== undefined && zones !== undefined) throw new InputError('Pass --h3 or --zones, and not both.');
    if (zoneProperty !== undefined && zones === undefined) throw new InputError('--zone-property needs --zones FILE.');
    if (!Number.isInteger(minMovers) || minMovers < 1) {
      throw new InputError(`--min-movers is ${minMovers}. Expected a whole number of 1 or more.`);
    }
    if (h3 === undefined && zones === undefined) {
      if (minMovers === 1) return new FlowCounter(options);
      throw new InputError(
        "A location is one mover's own, so --min-movers would leave no flow. Add --h3 8 or --zones FILE.",
      );
    }
    const { h3Cells, zonesIn } = await import('./areas.js');
    return new FlowCounter(options, zones === undefined ? await h3Cells(h3!) : zonesIn(zones, zoneProperty));
  }

  async count(diaries: Dataset<Diary>): Promise<Table> {
    const { areas } = this;
    const flows = new Map<string, { flow: Flow; ends: readonly Position[]; latestMover: number }>();
    let [mover, outside, planar, idType] = [0, 0, false, 'string' as ValueType];
    for await (const batch of diaries.map(tripEnds({}))) {
      if (batch.trips.length > 0) ({ planar, idType } = batch);
      if (batch.trips.length > 0) this.checkUnits(planar);
      batch.trips.forEach(({ id, mode, ends }, at) => {
        // A mover's trips come together.
        if (at === 0 || id !== batch.trips[at - 1].id) mover++;
        const [origin, destination] = ends.map((end) =>
          areas ? areas.nameAt(planar ? end : { ...end, x: wrapDegrees(end.x) }) : end.location,
        );
        if (origin === null || destination === null) outside++;
        const key = JSON.stringify([areas ? 0 : mover, origin, destination, mode]);
        const held = flows.get(key) ?? {
          flow: { id, origin, destination, mode, trips: 0, movers: 0 },
          ends,
          latestMover: -1,
        };
        held.flow.trips++;
        held.flow.movers += Number(held.latestMover !== mover);
        flows.set(key, { ...held, latestMover: mover });
      });
    }

    const { minMovers = 1, coordinates } = this.options;
    const all = [...flows.values()].sort((a, b) => (areas ? b.flow.trips - a.flow.trips : 0));
    const [kept, left] = [true, false].map((keep) => all.filter(({ flow }) => flow.movers >= minMovers === keep));
    const { context } = diaries;
    context?.count('flows', kept.length);
    context?.count(`trips with an end at no ${areas ? 'zone' : 'location'}, which is null in the flows`, outside);
    context?.count(`flows left out, for having under ${minMovers} movers`, left.length);
    context?.count(
      'trips left out with them',
      left.reduce((total, { flow }) => total + flow.trips, 0),
    );

    const end = areas ? 'string' : 'integer';
    const types = { origin: end, destination: end, mode: 'string', trips: 'integer', movers: 'integer' } as const;
    const records = kept.map(({ flow }) => flow);
    const columns: Column[] = [...(areas ? [] : columnsOf({ id: idType }, records)), ...columnsOf(types, records)];
    if (coordinates) {
      const lines = kept.map(({ flow, ends }) =>
        areas
          ? [...new Set([flow.origin, flow.destination])].flatMap((name) =>
              name === null ? [] : areas.centreOf(name as string),
            )
          : ends,
      );
      const points = pointsOf(
        lines.map((line) => line.map(({ x, y }) => [x, y] as const)),
        planar,
      );
      columns.push({ name: 'coordinates', type: 'points', points });
    }
    return { length: kept.length, columns };
  }

  private checkUnits(planar: boolean): void {
    if ((this.areas?.planar ?? planar) === planar) return;
    throw new InputError(
      planar
        ? '--h3 needs longitudes and latitudes, and the input is planar. Use --zones, in the same units as the input.'
        : `${this.options.zones} is not in degrees. Convert it, as with "ogr2ogr -t_srs EPSG:4326 zones.geojson FILE".`,
    );
  }
}

/** Adds up the trips of diaries by origin, destination and main mode. */
export async function flowsOf(diaries: Dataset<Diary>, options: FlowOptions = {}): Promise<Table> {
  return (await FlowCounter.of(options)).count(diaries);
}
