import { button, div, element, span } from './dom.js';
import { anomalyText, count, counted, duration, instant, percent } from './format.js';
import type { Look } from './look.js';
import { extentText, totalOf } from './measures.js';
import { spansOf, type Shape } from './scene.js';
import { Timeline, type TimelineListener } from './timeline.js';

const MOST_LEG_BUTTONS = 100;

export interface DetailsListener extends TimelineListener {
  close(): void;
}

/** The panel under the map: what is known of the chosen trace, its legs and its speeds. */
export class Details {
  readonly root = div('details');
  private timeline?: Timeline;

  constructor(
    private readonly look: Look,
    private readonly listener: DetailsListener,
  ) {}

  show(shape: Shape | undefined): void {
    this.timeline?.destroy();
    this.timeline = undefined;
    if (!shape)
      return this.root.replaceChildren(div('muted', 'Choose a trace on the map or in the list to see its speeds.'));
    const plot = div('timeline');
    this.root.replaceChildren(this.heading(shape), this.legs(shape), plot);
    this.timeline = new Timeline(plot, shape, this.look, this.listener);
  }

  mark(point: number | undefined): void {
    this.timeline?.mark(point);
  }

  private heading({ trace, path }: Shape): HTMLElement {
    const facts = [
      trace.startMs !== undefined && `${instant(trace.startMs)} UTC`,
      trace.legs.length > 1 && extentText(totalOf(trace.legs.filter(this.look.isTravel)), this.look.units),
      counted(trace.points, 'point') + (path.x.length < trace.points ? `, thinned to ${count(path.x.length)}` : ''),
      trace.group !== undefined && `from ${trace.group}`,
      trace.label !== undefined && `labelled ${trace.label}`,
      trace.note,
    ]
      .filter(Boolean)
      .join(' · ');
    const close = Object.assign(
      button('close', () => this.listener.close(), '×'),
      { ariaLabel: 'Close' },
    );
    return div(
      'heading',
      element('h3', {}, trace.id),
      element('span', { className: 'facts', title: facts }, facts),
      close,
    );
  }

  private legs({ trace }: Shape): HTMLElement {
    const buttons = spansOf(trace)
      .slice(0, MOST_LEG_BUTTONS)
      .map(([first, last], i) => {
        const leg = trace.legs[i];
        const zoom = (): void => {
          this.timeline?.zoom(first, last);
          this.listener.zoom(first, last);
        };
        const score = this.look.routes ? anomalyText(leg.confidence) : `${percent(leg.confidence)} sure`;
        const sureness = leg.confidence > 0 ? ` · ${score}` : '';
        const text = this.look.isTravel(leg) ? extentText(leg, this.look.units) + sureness : duration(leg.durationMs);
        return button('chip', zoom, this.look.tag(leg.class), span('muted', text));
      });
    const more = trace.legs.length - buttons.length;
    return div('legs', ...buttons, more > 0 && span('muted', `and ${count(more)} more`));
  }
}
