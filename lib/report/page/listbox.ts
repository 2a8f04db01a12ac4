import { element } from './dom.js';

/** The position in a list of `length` that a key moves to, if it moves. `at` is -1 where nothing is chosen. */
export function stepByKey(event: KeyboardEvent, at: number, length: number): number | undefined {
  const targets: Record<string, number> = {
    ArrowDown: at + 1,
    ArrowRight: at + 1,
    ArrowUp: at - 1,
    ArrowLeft: at - 1,
    Home: 0,
    End: length - 1,
  };
  if (!(event.key in targets) || event.altKey) return undefined;
  event.preventDefault();
  const next = targets[event.key];
  return next >= 0 && next < length ? next : undefined;
}

/** Options of which one is chosen, by a click or the arrow keys. It is one stop for the Tab key. */
export class Listbox {
  readonly root: HTMLElement;
  private options: readonly HTMLElement[] = [];
  private at = -1;

  constructor(
    private readonly name: string,
    label: string,
    orientation: 'horizontal' | 'vertical',
    private readonly onChoose: (position: number) => void,
  ) {
    const properties = { className: name, role: 'listbox', tabIndex: 0, ariaLabel: label };
    this.root = element('div', { ...properties, ariaOrientation: orientation });
    this.root.onkeydown = (event) => {
      const next = stepByKey(event, this.at, this.options.length);
      if (next !== undefined) onChoose(next);
    };
  }

  /** `children` are the options and whatever stands between them. */
  show(options: readonly HTMLElement[], children = options): void {
    this.mark(-1);
    this.options = options;
    options.forEach((option, at) => {
      const id = `${this.name}-${at}`;
      Object.assign(option, { id, role: 'option', ariaSelected: 'false', onclick: () => this.onChoose(at) });
    });
    this.root.replaceChildren();
    for (const child of children) this.root.append(child);
    this.root.scrollTo(0, 0);
  }

  /** Scrolls the box to the option, and leaves the page where it is. */
  mark(at: number): void {
    const { root } = this;
    const [before, option] = [this.options[this.at], this.options[at]];
    this.at = at;
    if (before) before.ariaSelected = 'false';
    if (!option) return root.removeAttribute('aria-activedescendant');
    option.ariaSelected = 'true';
    root.setAttribute('aria-activedescendant', option.id);
    const [outer, inner] = [root.getBoundingClientRect(), option.getBoundingClientRect()];
    const marginPx = Math.min(60, outer.width / 4);
    root.scrollBy(
      Math.min(inner.left - outer.left - marginPx, Math.max(0, inner.right - outer.right + marginPx)),
      Math.min(inner.top - outer.top, Math.max(0, inner.bottom - outer.bottom)),
    );
  }
}
