import { existsSync, readFileSync } from 'node:fs';
import { type ErrorCode, messageOf, WoodheadError } from '../errors.js';
import { PANEL_MODEL_FORMAT } from '../estimation/panel-format.js';
import { type HazardModel, parseModel } from '../hazard/model.js';
import { PRESETS } from '../hazard/presets.js';
import { type Challenger, parseChallenger } from '../valuation/threshold/model.js';

export function readJsonFile(path: string, code: ErrorCode): unknown {
  try {
    const bytes = readFileSync(path);
    // Windows editors and shells add a byte-order mark, which the decoder drops, or save as UTF-16.
    return JSON.parse(
      new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes),
    );
  } catch (error) {
    throw new WoodheadError(code, `${path} cannot be read as JSON: ${messageOf(error)}.`, { cause: error });
  }
}

function load<Model>(
  nameOrPath: string,
  parse: (document: unknown, place: string) => Model,
): Model | HazardModel {
  const preset = PRESETS.get(nameOrPath);
  if (preset) return preset;
  if (!existsSync(nameOrPath)) {
    const names = [...PRESETS.keys()].join(', ');
    throw new WoodheadError(
      'model',
      `"${nameOrPath}" is neither a model file nor one of the presets: ${names}.`,
    );
  }
  const document = readJsonFile(nameOrPath, 'model');
  if ((document as { format?: unknown } | null)?.format === PANEL_MODEL_FORMAT) {
    throw new WoodheadError(
      'model',
      `${nameOrPath} was fitted to a panel with its own covariates, which Woodhead cannot work out for other loans or project. To get a model that can be tracked and priced, calibrate on loan files with --market.`,
    );
  }
  return parse(document, nameOrPath);
}

/** A preset by name, or a model file by path. */
export const loadModel = (nameOrPath: string): HazardModel => load(nameOrPath, parseModel);

/** The same, where a threshold model will also do. */
export const loadChallenger = (nameOrPath: string): Challenger => load(nameOrPath, parseChallenger);
