#!/usr/bin/env node
import { behaviors } from './behaviors.js';
import { classify } from './classify.js';
import { cluster } from './cluster.js';
import { convert } from './convert.js';
import { diary } from './diary.js';
import { doctor } from './doctor.js';
import { drivers } from './drivers.js';
import { evaluate } from './evaluate.js';
import { inspect } from './inspect.js';
import { models } from './models.js';
import { places } from './places.js';
import { reclassify } from './reclassify.js';
import { routes } from './routes.js';
import { schedule } from './schedule.js';
import { segment } from './segment.js';
import { serve } from './serve.js';
import { main } from './shell/main.js';
import { simulate } from './simulate.js';
import { submit } from './submit.js';
import { train } from './train.js';

await main([
  // One line a command, in the order of --help.
  diary,
  classify,
  segment,
  train,
  evaluate,
  routes,
  drivers,
  places,
  inspect,
  convert,
  simulate,
  models,
  serve,
  reclassify,
  behaviors,
  submit,
  schedule,
  cluster,
  doctor,
]);
