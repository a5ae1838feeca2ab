import { INPUTS, VIEWS, type View } from '../../config/vocabulary.js';
import type { Field, Resource } from '../../model/resource.js';
import type { Reading } from '../reading.js';
import type { Finding } from './protect-sensitive.js';

/** One sentence of the warning. */
interface Remark {
  readonly applies: (field: Field, reach: Reach) => boolean;
  readonly says: string;
  /** The field's option that settles it, with the safe value. */
  readonly option: string;
}

/** Whether clients can get at a finding's path, were it not for what mongql did. */
interface Reach {
  readonly isRead: boolean;
  readonly isReadByStrangers: boolean;
  readonly isWritten: boolean;
  readonly saysWhoReads: boolean;
  readonly saysWhoWrites: boolean;
}

const isCredential = ({ sensitivity: kind }: Field): boolean => kind === 'password' || kind === 'credential';
const HIDE = 'attach: { object: false }';

const WITHOUT_READERS: readonly Remark[] = [
  {
    applies: ({ isPrivilege }, { isWritten, saysWhoWrites }) =>
      isPrivilege === true && isWritten && !saysWhoWrites,
    says: 'People can give themselves',
    option: 'writable: false',
  },
  {
    applies: ({ sensitivity: kind }, { isReadByStrangers, saysWhoReads }) =>
      kind === 'suspect' && isReadByStrangers && !saysWhoReads,
    says: 'Other people can read what looks like a secret in',
    option: "readers: 'private'",
  },
  {
    applies: ({ sensitivity: kind }, { isWritten, saysWhoWrites }) =>
      kind === 'pluginState' && isWritten && !saysWhoWrites,
    says: "Clients can set what looks like a plugin's own path,",
    option: 'attach: false',
  },
  {
    applies: (field, { isReadByStrangers, saysWhoReads }) =>
      isCredential(field) && isReadByStrangers && !saysWhoReads,
    says: 'Other people read null or an empty value for what looks like a secret in',
    option: HIDE,
  },
];

const isUnsettled = ({ saysWhoReads, saysWhoWrites }: Reach): boolean => !saysWhoReads && !saysWhoWrites;

const WITH_READERS: readonly Remark[] = [
  {
    applies: ({ sensitivity: kind }, reach) => kind === 'privilege' && reach.isWritten && isUnsettled(reach),
    says: 'No input has what looks like a privilege in',
    option: 'writable: false',
  },
  {
    applies: ({ sensitivity: kind }, reach) => kind !== 'privilege' && reach.isRead && isUnsettled(reach),
    says: 'No view has what looks like a secret in',
    option: HIDE,
  },
];

/** One warning for a resource: its sensitive paths, what was done, and the line that settles them. */
export function warnOfSensitive(findings: readonly Finding[], resource: Resource, reading: Reading): void {
  const { readers } = reading.settings;
  const reaches = new Map(findings.map((finding) => [finding.field, reachOf(finding, resource)]));
  const options = new Map<string, string[]>();
  const sentences = (readers ? WITH_READERS : WITHOUT_READERS).flatMap(({ applies, says, option }) => {
    const paths = [...reaches].filter((entry) => applies(...entry)).map(([{ path }]) => path);
    for (const path of paths) options.set(path, [...(options.get(path) ?? []), option]);
    return paths.length > 0 ? `${says} ${paths.map((path) => `"${path}"`).join(', ')}.` : [];
  });
  if (sentences.length === 0) return;
  const line = [...options].map(([path, each]) => `${keyOf(path)}: { ${each.join(', ')} }`).join(', ');
  const other = readers
    ? `To open one, give it "readers" or "writable: true" instead.`
    : `To keep one open, give it "readers: 'anyone'" or "writable: true" instead. "readers" on the resource closes them all.`;
  reading.reporter.warnOfDanger(
    [...options.keys()].join(', '),
    `${sentences.join(' ')} Settle it with "fields: { ${line} }". ${other}`,
  );
}

function reachOf({ field, views, inputs }: Finding, { mutations, settings }: Resource): Reach {
  const { shows, writes } = field.declared;
  const ofStrangers = views.filter((view) => view !== 'self');
  const isSaid = (view: View): boolean => shows[view] !== undefined;
  return {
    isRead: views.length > 0,
    isReadByStrangers: ofStrangers.length > 0,
    isWritten: inputs.some((input) => mutations.some(({ action }) => action === input)),
    saysWhoReads: settings.readers ? VIEWS.some(isSaid) : ofStrangers.every(isSaid),
    saysWhoWrites: INPUTS.some((input) => writes[input] !== undefined),
  };
}

function keyOf(path: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(path) ? path : `'${path.replace(/['\\]/g, '\\$&')}'`;
}
