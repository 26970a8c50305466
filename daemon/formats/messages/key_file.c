#include "formats/messages/key_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "formats/files/text.h"

#define Z85_LETTERS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"

enum {
    MAX_KEY_FILE_BYTES = 65536
};

/* Reads the first line of the form: name = "KEY" */
static bool find_key(const char *text, const char *name, char key[KEY_TEXT_SIZE])
{
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        if (strncmp(line, name, strlen(name)) != 0)
            continue;
        const char *quote = line + strlen(name);
        quote += strspn(quote, " \t=");
        if ((*quote != '"' && *quote != '\'') || strspn(quote + 1, Z85_LETTERS) != KEY_TEXT_SIZE - 1)
            return false;
        memcpy(key, quote + 1, KEY_TEXT_SIZE - 1);
        key[KEY_TEXT_SIZE - 1] = '\0';
        return true;
    }
    return false;
}

bool key_file_read(const char *path, char public_key[KEY_TEXT_SIZE], char secret_key[KEY_TEXT_SIZE],
                   layover_error *error)
{
    struct text text;
    if (!text_read(path, MAX_KEY_FILE_BYTES, &text, error))
        return false;
    bool has_public = find_key(text.bytes, "public-key", public_key);
    bool has_secret = find_key(text.bytes, "secret-key", secret_key);
    explicit_bzero(text.bytes, text.length);
    text_free(&text);
    return (has_public && has_secret) ||
           refuse(error, "%s: there is no %s of 40 characters in quotes; `layover keys` writes such a file", path,
                  has_public ? "secret-key" : "public-key");
}

bool key_file_write(const char *path, const char *public_key, const char *secret_key, layover_error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return refuse(error, "%s: cannot create it: %s", path, strerror(errno));
    bool written = dprintf(file,
                           "# A CURVE key pair for Layover. Keep this file secret, and share only the public key.\n"
                           "curve\n    public-key = \"%s\"\n    secret-key = \"%s\"\n",
                           public_key, secret_key) > 0 &&
                   fsync(file) == 0;
    if (!written) {
        error_set(error, LAYOVER_ERROR_INPUT, "%s: cannot write it: %s", path, strerror(errno));
        unlink(path);
    }
    close(file);
    return written;
}
