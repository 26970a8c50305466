unit_tests += [
  ['message_requests', files('test_requests.c'), formats_dep],
  ['message_writer', files('test_writer.c'), formats_dep],
  ['message_stream', files('test_stream.c', '../../tools/cli/dispatching/mirror.c'), [formats_dep, day_fixture_dep]],
]
fuzz_targets += [['messages', files('fuzz_messages.c'), []]]
