#include <errno.h>
#include <string.h>
#include <zmq.h>

#include "base/error.h"
#include "cli/command.h"
#include "cli/output.h"
#include "formats/messages/key_file.h"

static bool make_keys(const char *path, char *public_key, char *secret_key, layover_error *error)
{
    if (zmq_curve_keypair(public_key, secret_key) != 0)
        return refuse(error, "ZeroMQ cannot make a CURVE key: %s", zmq_strerror(errno));
    return key_file_write(path, public_key, secret_key, error);
}

static bool run_keys(const struct arguments *arguments, layover_error *error)
{
    const char *path = arguments->operands[0];
    char public_key[KEY_TEXT_SIZE], secret_key[KEY_TEXT_SIZE];
    bool show = option_given(arguments, "show");
    bool worked = (show ? key_file_read : make_keys)(path, public_key, secret_key, error);
    explicit_bzero(secret_key, sizeof secret_key);
    if (!worked)
        return false;
    if (option_given(arguments, "json"))
        print_json(json_pack("{ss}", "public_key", public_key));
    else if (show)
        print_text("%s\n", public_key);
    else
        print_text("Wrote %s; keep it secret. Its public key, quoted for the settings, is\n\n  \"%s\"\n\n"
                   "For the daemon, set security.server_key_file to the file, and give clients the public key as\n"
                   "security.server_public_key. For a client, set its security.client_key_file to the file, and list\n"
                   "the public key with a name and a role under the daemon's security.clients.\n",
                   path, public_key);
    return true;
}

const struct command keys_command = {
    .name = "keys",
    .group = GROUP_ADMINISTRATION,
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Make a CURVE key pair for the daemon or a client",
    .details = "It never overwrites a file, and never prints the secret key.",
    .example = "layover keys server.key",
    .options = (const struct option_spec[]){{"show", NULL, "print the public key of a file that exists"}, {0}},
    .run = run_keys,
};
