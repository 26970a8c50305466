unit_tests += [['console_guard', [files('test_guard.c'), guard_sources], formats_dep]]
fuzz_targets += [['http_headers', [files('fuzz_http_headers.c'), guard_sources], []]]
