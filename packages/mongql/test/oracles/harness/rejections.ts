import { setImmediate } from 'node:timers/promises';

/** The judge's finding, or else a rejection that nothing handled meanwhile: that would end a server's process. */
export async function watchingRejections<Finding>(each: unknown, judge: () => Promise<Finding | undefined>) {
  const rejections: unknown[] = [];
  const note = (reason: unknown) => void rejections.push(reason);
  process.on('unhandledRejection', note);
  try {
    const finding = await judge();
    await setImmediate();
    if (finding || rejections.length === 0) return finding;
    return { claim: 'A rejection was left unhandled.', evidence: { case: each, rejection: rejections[0] } };
  } finally {
    process.off('unhandledRejection', note);
  }
}
