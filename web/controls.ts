import { byId } from './dom.js';
import type { Settings } from './messages.js';

type Control = HTMLInputElement | HTMLSelectElement;

/** What ISO 15118 and DIN 70121 prescribe, and how their devices write an empty value. */
const CHARGING: Settings = { valuePartitionCapacity: '0', emptyValues: 'characters' };

function isSwitch(control: Control): control is HTMLInputElement {
  return control.type === 'checkbox';
}

/** Undefined at the default, which is off, empty, or the first choice. */
function valueOf(control: Control): string | undefined {
  if (isSwitch(control)) return control.checked ? 'on' : undefined;
  if (control instanceof HTMLSelectElement && control.selectedIndex < 1) return undefined;
  return control.value.trim() || undefined;
}

/** The options. One that is not at its default is marked, and named if it is folded away. */
export class Controls {
  private readonly form = byId<HTMLFormElement>('options');
  private readonly controls = [...this.form.querySelectorAll<Control>('[name]')];
  private readonly schema = byId<HTMLSelectElement>('main-schema');

  /** Typing in one text field is one `run`. */
  constructor(onEdit: (run?: string) => void, replace: (settings: Settings) => void) {
    this.form.addEventListener('submit', (event) => event.preventDefault());
    this.form.addEventListener('input', ({ target }) => {
      const { type, name } = target as Control;
      this.mark();
      onEdit(type === 'text' ? name : undefined);
    });
    byId('reset').addEventListener('click', () => replace({}));
    byId('charging').addEventListener('click', () =>
      replace({ ...CHARGING, schema: this.settings.schema }),
    );
  }

  get settings(): Settings {
    const entries = this.controls.map((control) => [control.name, valueOf(control)]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  set settings(settings: Settings) {
    for (const control of this.controls) {
      const value = settings[control.name];
      if (isSwitch(control)) control.checked = value === 'on';
      else control.value = value ?? '';
      if (control instanceof HTMLSelectElement && control.selectedIndex < 0)
        control.selectedIndex = 0;
    }
    this.mark();
  }

  /** The schema files to choose from. A choice that is no longer among them falls back to automatic. */
  listSchemas(names: readonly string[]): void {
    const { settings, schema } = this;
    schema.length = 2;
    schema.append(...names.map((name) => new Option(name, `/${name}`)));
    this.settings = settings;
  }

  showAutomatic(schemaName: string | undefined): void {
    const isUsed = schemaName !== undefined && this.schema.selectedIndex === 0;
    this.schema.options[0].text = isUsed ? `Automatic: ${schemaName}` : 'Automatic';
  }

  private mark(): void {
    const changed = this.controls.filter((control) => valueOf(control) !== undefined);
    for (const control of this.controls)
      control.classList.toggle('changed', changed.includes(control));
    const folded = changed.filter((control) => control.closest('details'));
    byId('set-options').textContent = folded
      .map((control) => (isSwitch(control) ? control.name : `${control.name} ${valueOf(control)}`))
      .join(', ');
    byId('reset').hidden = changed.length === 0;
  }
}
