import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { RowModel } from '../../model/resource.js';
import { copyOf } from '../copy-of.js';

const constantsByModel = new WeakMap<RowModel, Map<Filter, Filter>>();

/** Casts a filter that the server's own code gave. A condition on `undefined` matches nothing. */
export function castFilter(model: RowModel, filter: Filter): Filter {
  const lacksOperand = ([key, operand]: [string, unknown]): boolean =>
    key.startsWith('$') &&
    (operand === undefined || (key !== '$in' && Array.isArray(operand) && operand.includes(undefined)));
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.filter((item) => item !== undefined).map(copy);
    if (value !== undefined && !isRecord(value)) return value;
    if (value === undefined || Object.entries(value).some(lacksOperand)) return { $in: [] };
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, copy(member)]));
  };
  return model.find().setOptions({ strictQuery: false }).cast(model, copy(filter)) as Filter;
}

/** Marks a filter's operators as the server's own, so that mongoose's `sanitizeFilter` leaves them be. */
export function trustedFilter<Value>(model: RowModel, value: Value): Value {
  if (Array.isArray(value)) return value.map((item: unknown) => trustedFilter(model, item)) as Value;
  if (!isRecord(value)) return value;
  const copy = Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, trustedFilter(model, member)]),
  );
  return (Object.keys(copy).some((key) => key.startsWith('$')) ? model.base.trusted(copy) : copy) as Value;
}

/** Casts a filter once for each model. It gives a copy, since `access().bound` hands it to the user's code. */
export function castConstantFilter(model: RowModel, filter: Filter): Filter {
  const known = constantsByModel.get(model) ?? new Map<Filter, Filter>();
  const cast = known.get(filter) ?? castFilter(model, filter);
  constantsByModel.set(model, known.set(filter, cast));
  return copyOf(cast);
}
