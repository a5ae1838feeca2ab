import mongoose from 'mongoose';
import { expect, it } from 'vitest';
import { newId, resource, serve } from '../support/serve.js';

it("runs a variant's hooks after the base's, for its documents alone", async () => {
  const calls: string[] = [];
  const event = resource('event', { title: String });
  const click = new mongoose.Schema({ url: String });
  for (const hook of ['precreate', 'postcreate', 'preupdate', 'postupdate', 'predelete', 'postdelete'])
    click.statics[hook] = () => void calls.push(hook);
  event.statics.preupdate = () => void calls.push('base');
  event.discriminator('Click', click);
  event.discriminator('Idle', new mongoose.Schema({}));
  const { value } = await serve({ Schemas: [event] });
  const me = newId();
  const callsFor = async (data: string) => {
    const { id } = await value(`mutation { createEvent(data: ${data}) { id } }`, me);
    await value(`mutation { updateEvent(data: { id: "${id}" }) { id } deleteEvent(id: "${id}") { id } }`, me);
    return calls.splice(0).join(' ');
  };
  expect(await callsFor('{ asClick: {} }')).toBe(
    'precreate postcreate base preupdate postupdate predelete postdelete',
  );
  expect(await callsFor('{ asIdle: true }')).toBe('base');
  expect(await callsFor('{}')).toBe('base');
});
