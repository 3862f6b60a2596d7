// Invented loans in the agencies' layouts. Fields are given by position, counted from 1.
const line = (width, fields) => `${Array.from({ length: width }, (_, i) => fields[i + 1] ?? '').join('|')}\n`;

export const fannieAcquisition = (id, changes = {}) =>
  line(25, {
    1: id,
    2: 'R',
    3: 'A BANK, N.A.',
    4: '6.25',
    5: '150000',
    6: '360',
    7: '05/2007',
    8: '07/2007',
    9: '75',
    10: '85',
    11: '2',
    12: '33',
    13: '701',
    14: 'N',
    15: 'P',
    16: 'SF',
    17: '1',
    18: 'P',
    19: 'OR',
    20: '974',
    22: 'FRM',
    25: 'N',
    ...changes,
  });

export const fanniePerformance = (id, date, changes = {}) =>
  line(31, {
    1: id,
    2: date,
    4: '6.25',
    5: '149000.5',
    6: '7',
    7: '353',
    8: '353',
    9: '06/2037',
    10: '0',
    11: '0',
    12: 'N',
    ...changes,
  });

export const fannieSingle = (id, period, changes = {}, width = 108) =>
  line(width, {
    2: id,
    3: period,
    4: 'R',
    5: 'Other',
    8: '4.500',
    9: '4.500',
    10: '250000.00',
    12: '240000.00',
    13: '360',
    14: '082009',
    15: '102009',
    16: '9',
    19: '092039',
    20: '70',
    21: '78',
    23: '41',
    24: '755',
    31: 'TX',
    35: 'FRM',
    36: 'N',
    37: 'N',
    40: '00',
    42: 'N',
    ...changes,
  });

const FREDDIE = {
  1: '720',
  2: '202003',
  3: 'N',
  4: '205002',
  6: '000',
  7: '1',
  8: 'P',
  9: '90',
  10: '28',
  11: '300000',
  12: '80',
  13: '3.75',
  14: 'R',
  15: 'N',
  16: 'FRM',
  17: 'CO',
  18: 'SF',
  19: '81200',
  21: 'P',
  22: '360',
  23: '02',
  24: 'Other sellers',
};

export const freddieOrigination = (id, changes = {}, width = 32) =>
  line(width, { ...FREDDIE, 20: id, 25: 'Other servicers', 28: '9', 30: '2', 31: 'N', 32: '7', ...changes });

export const freddieOrigination2026 = (id, changes = {}) =>
  line(31, { ...FREDDIE, 20: id, 27: '9', 29: '2', 30: 'N', 31: '9999', ...changes });

export const freddiePerformance = (id, period, changes = {}, width = 32) =>
  line(width, {
    1: id,
    2: period,
    3: '295000.25',
    4: '0',
    5: '010',
    6: '350',
    11: '3.750',
    12: '0.00',
    ...changes,
  });
