#ifndef GETNAME_TESTS_VERDICT_H
#define GETNAME_TESTS_VERDICT_H

/* Prints the failure and the arguments that replay it, and exits with status 1. */
__attribute__((format(printf, 1, 2))) _Noreturn void verdict_fail(const char *format, ...);
/* Sets the function that prints those arguments, to the end of a line, and whatever else helps. */
void verdict_on_failure(void (*print_replay)(void));

#define require(condition, ...) ((condition) ? (void)0 : verdict_fail(__VA_ARGS__))

#endif
