// The kernel's loop in C, left to the compiler to vectorise: pricer FOLDER PATHS OAS_BP CALL_LOW CALL_HIGH
// It reads the kernel's own tables and paths, for a quarter's end and the default settings, and prints the price
// and its CPU seconds.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { PATHS = 256, FIELDS = 11, CALL_STEPS = 1022, HOUSE_STEPS = 1024, CAP = 20, LAG = 12, YOUNGEST = -5, MOST = 264 };

typedef float four __attribute__((vector_size(16), aligned(4), may_alias));

static void *load(const char *folder, const char *name, long *bytes) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "rb");
  if (!file || fseek(file, 0, SEEK_END)) exit(1);
  *bytes = ftell(file);
  rewind(file);
  void *data = aligned_alloc(64, (*bytes + 63) / 64 * 64);
  if (fread(data, 1, *bytes, file) != (size_t)*bytes) exit(1);
  fclose(file);
  return data;
}

static double annuity(double rate, double periods) { return -expm1(-periods * log1p(rate)) / rate; }

static const float *call, *correction, *house, *baseline, *discount, *rates, *log_rates;
static float inverses[MOST][PATHS], alive[PATHS], prepay[PATHS], fail[PATHS], prepays[PATHS], defaults[PATHS];
static double keys[MOST], call_low, call_high, monthly_factor;
static int missed[PATHS], quarters;

static void find_factors(const float *inverse, const float *corrections, float offset, float slope) {
  static int at[PATHS];
  static float weight[PATHS];
  static four ends[PATHS];
  for (int p = 0; p < PATHS; p++) {
    float position = fminf(fmaxf(offset - slope * inverse[p], 0), CALL_STEPS);
    at[p] = 2 * (missed[p] * (CALL_STEPS + 2) + (int)position);
    weight[p] = position - (int)position;
  }
  for (int p = 0; p < PATHS; p++) ends[p] = *(const four *)(call + at[p]) * *(const four *)(corrections + 4 * missed[p]);
  const float *flat = (const float *)ends;
  for (int p = 0; p < PATHS; p++) {
    prepay[p] = flat[4 * p] + weight[p] * (flat[4 * p + 2] - flat[4 * p]);
    fail[p] = flat[4 * p + 1] + weight[p] * (flat[4 * p + 3] - flat[4 * p + 1]);
  }
}

static void find_probabilities(float prepay_scale, float default_scale) {
  for (int p = 0; p < PATHS; p++) {
    float hp = prepay[p] * prepay_scale, hd = fail[p] * default_scale;
    hp = fminf(hp, 50), hd = fminf(hd, 50);
    float up = hp * (1 + hp * (0.5f + hp * (1.0f / 6 + hp * (1.0f / 24 + hp * 0.01f))));
    float ud = hd * (1 + hd * (0.5f + hd * (1.0f / 6 + hd * (1.0f / 24))));
    float stays = 1 / ((1 + up) * (1 + ud));
    prepays[p] = up * (1 + 0.5f * ud) * stays;
    defaults[p] = ud * (1 + 0.5f * up) * stays;
  }
}

static double value(const double *point) {
  double rate = point[1], left = point[3], balance = 1, total = 0, factor = 1, loan_to_value = point[6];
  double payment = 1 / annuity(rate / 1200, left), note_annuity = annuity(rate / 400, left / 3);
  double steps = CALL_STEPS / (call_high - call_low), recovery = 0.65 * pow(monthly_factor, LAG), growth = pow(1.03, 0.25);
  int age = point[2], series = point[9];
  for (int p = 0; p < PATHS; p++) alive[p] = 1, missed[p] = point[4] < CAP ? point[4] : CAP;

  for (int quarter = 0, month = 0; month < left; quarter++, age += 3, loan_to_value /= growth) {
    const float n = (left - month) / 3, *logs = log_rates + (series * quarters + quarter) * PATHS;
    if (keys[quarter] != (series ? -n : n)) {
      keys[quarter] = series ? -n : n;
      for (int p = 0; p < PATHS; p++) inverses[quarter][p] = expm1f(logs[p] + 1e-12f) / -expm1f(-n * (logs[p] + 1e-12f));
    }
    int closed = (age + 5) / 3 - 1;
    find_factors(inverses[quarter], correction + 4 * closed * (CAP + 1), (1 - call_low) * steps, note_annuity * steps);
    float position = fmin(loan_to_value * balance * HOUSE_STEPS / 4, HOUSE_STEPS), weight = position - (int)position;
    const float *entry = house + 2 * (closed * (HOUSE_STEPS + 2) + (int)position), *row = baseline + 8 * (age - YOUNGEST);
    float prepay_scale = point[7] * (entry[0] + weight * (entry[2] - entry[0]));
    float default_scale = point[8] * (entry[1] + weight * (entry[3] - entry[1]));
    int is_even = row[6] > 0;

    for (int step = 0; step < 3 && month < left; step++) {
      const float *own = row + 2 * (is_even ? 1 : step), *factors = discount + ++month * PATHS;
      if (!is_even || step == 0) find_probabilities(prepay_scale * own[0], default_scale * own[1]);
      float scale = !is_even || step == 1 ? 1 : row[6 + step / 2], paying = 0, prepaying = 0, defaulting = 0;
      for (int p = 0; p < PATHS; p++) {
        float fails = alive[p] * defaults[p] * scale, leaves = alive[p] * prepays[p], pays = alive[p] - fails;
        alive[p] = fmaxf(pays - leaves, 1e-20f);
        paying += pays * factors[p], prepaying += leaves * factors[p], defaulting += fails * factors[LAG * PATHS + p];
      }
      int is_last = month >= left || (step == 2 && balance * paying < 1e-5 * PATHS);
      double after = is_last ? 0 : balance * (1 + rate / 1200) - payment;
      factor *= monthly_factor;
      total += factor * (paying * (balance * (1 + (rate - 0.25) / 1200) - after) + prepaying * after + defaulting * balance * recovery);
      if (is_last) return total / PATHS;
      balance = after;
    }
    const float *mortgage = rates + (series * quarters + quarter) * PATHS, strike = rate - 1e-5;
    for (int p = 0; p < PATHS; p++) missed[p] += (mortgage[p] < strike) & (missed[p] < CAP);
    note_annuity = note_annuity * (1 + rate / 400) - 1;
  }
  return total / PATHS;
}

int main(int count, char **arguments) {
  if (count != 6 || atoi(arguments[2]) != PATHS) return 2;
  const char *folder = arguments[1];
  monthly_factor = exp(-atof(arguments[3]) / 120000), call_low = atof(arguments[4]), call_high = atof(arguments[5]);
  long bytes;
  call = load(folder, "call.f32", &bytes), correction = load(folder, "correction.f32", &bytes);
  house = load(folder, "house.f32", &bytes), baseline = load(folder, "baseline.f32", &bytes);
  discount = load(folder, "discount.f32", &bytes), log_rates = load(folder, "logRates.f32", &bytes);
  rates = load(folder, "rates.f32", &bytes), quarters = bytes / (2 * PATHS * sizeof(float));
  const double *points = load(folder, "points.f64", &bytes);

  clock_t start = clock();
  double worth = 0, balance = 0;
  for (const double *point = points; point < points + bytes / sizeof(double); point += FIELDS)
    worth += point[0] * value(point), balance += point[0];
  printf("{\"price\": %.8f, \"seconds\": %.6f}\n", 100 * worth / balance, (double)(clock() - start) / CLOCKS_PER_SEC);
  return 0;
}
