import type { Context } from '../../config/context.js';
import type { Links } from '../../model/links.js';
import type { Sight } from '../../model/sight.js';
import type { Resource, Row } from '../../model/resource.js';
import type { Fetch } from '../store/reads.js';
import type { Budget } from './budget.js';
import { Doors, type Door } from './door.js';

/** What the reads of one request share: its viewer, its budget, and what it has loaded. */
export abstract class Request {
  private readonly remembered = new Map<object, Map<string, unknown>>();
  private readonly sights = new Map<Resource, Map<Row, Sight>>();
  private doors: Doors | undefined;

  constructor(
    readonly links: Links,
    readonly context: Context,
    readonly budget: Budget,
    private readonly isWriting: boolean,
  ) {}

  /** How to read a resource's documents for this request, with these stored paths as well. */
  abstract fetchFor(resource: Resource, paths?: readonly string[]): Fetch;

  doorTo(resource: Resource): Door {
    return (this.doors ??= new Doors(this.links, this.context, this.isWriting)).to(resource);
  }

  /**
   * How the viewer reads the documents of a resource that this request serves, and the objects inside them. It is not
   * kept on the objects, since a user's resolver may give one object to many viewers.
   */
  sightsOn(resource: Resource): Map<Row, Sight> {
    let sights = this.sights.get(resource);
    if (!sights) this.sights.set(resource, (sights = new Map<Row, Sight>()));
    return sights;
  }

  /** Makes a value once for this request, or until the next write. */
  remember<Value>(subject: object, key: string, make: () => Value): Value {
    let values = this.remembered.get(subject);
    if (!values) this.remembered.set(subject, (values = new Map<string, unknown>()));
    let value = values.get(key) as Value | undefined;
    if (value === undefined) values.set(key, (value = make()));
    return value;
  }

  /** After a write, so that the rest of the request reads what it wrote. */
  forget(): void {
    this.remembered.clear();
    this.sights.clear();
    this.doors = undefined;
  }
}
