/* A CURVE key pair in a file, in the certificate format that CZMQ and pyzmq read and write. */
#pragma once

#include <layover/base.h>

enum {
    KEY_TEXT_SIZE = 41 /* forty characters of Z85 */
};

/* No error repeats a key. */
bool key_file_read(const char *path, char public_key[KEY_TEXT_SIZE], char secret_key[KEY_TEXT_SIZE],
                   layover_error *error);
/* The file must not exist yet. Only its owner can read it. */
bool key_file_write(const char *path, const char *public_key, const char *secret_key, layover_error *error);
