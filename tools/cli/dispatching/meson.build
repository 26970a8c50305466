cli_sources += files('client.c', 'subscription.c')
