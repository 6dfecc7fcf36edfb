/* Stands in for the resolver: after LOOKUP_S seconds, "slow.test" is loopback and every other name is unknown. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints, struct addrinfo **result) {
  (void)hints;
  fprintf(stderr, "looking up %s\n", name);
  for (unsigned left = atoi(getenv("LOOKUP_S")); left > 0;) left = sleep(left);
  if (strcmp(name, "slow.test") != 0) return EAI_NONAME;
  struct addrinfo numeric = {.ai_flags = AI_NUMERICHOST, .ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  typeof(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
  return real("127.0.0.1", service, &numeric, result);
}
