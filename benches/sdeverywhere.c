// Calls a model that SDEverywhere has generated, and prints its last output and the seconds a run.
#include <time.h>

#include "sde.h"

int main(int count, char** words) {
  static double outputs[1 << 16];
  double input = atof(words[1]);
  int runs = atoi(words[2]);
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int run = 0; run < runs; run++) runModel(&input, outputs);
  clock_gettime(CLOCK_MONOTONIC, &end);
  double seconds = (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) / 1e9;
  long last = lround((getFinalTime() - getInitialTime()) / getSaveper());
  printf("%.17g %g\n", outputs[last], seconds / runs);
  return 0;
}
