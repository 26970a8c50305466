#include "service/access.h"

#include <arpa/inet.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "base/error.h"
#include "base/numbers.h"
#include "service/service.h"

enum {
    KEY_BYTES = 32,
    HANDSHAKES_A_STEP = 64,
};

/* The frames of a ZAP request (ZeroMQ RFC 27). */
enum {
    ZAP_VERSION,
    ZAP_REQUEST_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_IDENTITY,
    ZAP_MECHANISM,
    ZAP_CLIENT_KEY,
    ZAP_FRAMES,
};

/* `address` is HOST:PORT. Any name but the loopback interface's might be anything. */
static bool is_loopback(const char *address)
{
    char host[INET6_ADDRSTRLEN + 2];
    const char *colon = strrchr(address, ':');
    snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - address) : 0, address);
    struct in_addr ipv4;
    if (inet_pton(AF_INET, host, &ipv4) == 1)
        return ntohl(ipv4.s_addr) >> 24 == 127;
    return strcmp(host, "[::1]") == 0 || strcmp(host, "lo") == 0 || strcmp(host, "localhost") == 0;
}

static bool check_socket_path(const char *key, const char *path, layover_error *error)
{
    struct stat file;
    if (strlen(path) >= sizeof(struct sockaddr_un){0}.sun_path)
        return refuse(error, "%s: the path %s is too long for a socket, which allows 107 bytes", key, path);
    /* Binding deletes whatever is there. */
    if (lstat(path, &file) == 0 && !S_ISSOCK(file.st_mode))
        return refuse(error, "%s: %s exists, and is not a socket", key, path);
    return true;
}

static bool check_endpoint(const struct settings *settings, const char *key, const char *endpoint, layover_error *error)
{
    const char *address = endpoint + strlen("tcp://");
    if (strncmp(endpoint, "ipc://", strlen("ipc://")) == 0)
        return check_socket_path(key, address, error);
    if (is_loopback(address) || uses_keys(settings) || settings->security.allow_unauthenticated_network)
        return true;
    return refuse(error,
                  "%s: %s is beyond loopback, and anyone who can reach it could use it; set security.server_key_file "
                  "and security.clients, or else security.allow_unauthenticated_network: true",
                  key, endpoint);
}

bool access_check(const struct settings *settings, layover_error *error)
{
    const char *keys[] = {"zeromq.updates", "zeromq.schedule", "zeromq.control"};
    const char *endpoints[] = {settings->zeromq.updates, settings->zeromq.schedule, settings->zeromq.control};
    if (!settings->zeromq.control)
        return refuse(error, "zeromq.control is not set");
    if (settings->security.clients.count && !uses_keys(settings))
        return refuse(error, "security.clients needs security.server_key_file; without it no key would be checked");
    for (size_t e = 0; e < COUNT_OF(keys); e++) {
        if (endpoints[e] && !check_endpoint(settings, keys[e], endpoints[e], error))
            return false;
        for (size_t earlier = 0; earlier < e; earlier++)
            if (endpoints[e] && endpoints[earlier] && strcmp(endpoints[e], endpoints[earlier]) == 0)
                return refuse(error, "%s and %s are both %s", keys[earlier], keys[e], endpoints[e]);
    }
    return true;
}

const struct client_setting *access_find_client(const struct settings *settings, const char *public_key)
{
    for (int32_t c = 0; public_key && c < settings->security.clients.count; c++)
        if (strcmp(settings->security.clients.items[c].public_key, public_key) == 0)
            return &settings->security.clients.items[c];
    return NULL;
}

struct zap_request {
    char frames[ZAP_FRAMES][256]; /* each ends in a NUL */
    int sizes[ZAP_FRAMES];
};

static bool receive_request(void *zap, struct zap_request *request)
{
    *request = (struct zap_request){0};
    for (int frame = 0, more = 1; more; frame++) {
        char beyond[sizeof request->frames[0]];
        int size = zmq_recv(zap, frame < ZAP_FRAMES ? request->frames[frame] : beyond, sizeof beyond - 1, ZMQ_DONTWAIT);
        if (size < 0)
            return false;
        if (frame < ZAP_FRAMES)
            request->sizes[frame] = min32(size, sizeof beyond - 1);
        zmq_getsockopt(zap, ZMQ_RCVMORE, &more, &(size_t){sizeof more});
    }
    return true;
}

/* NULL if it may connect. The key is never logged: a client may have sent its secret one by mistake. */
static const char *objection(const struct settings *settings, const struct zap_request *request, char public_key[41])
{
    if (strcmp(request->frames[ZAP_MECHANISM], "CURVE") != 0 || request->sizes[ZAP_CLIENT_KEY] != KEY_BYTES)
        return "it has no key";
    zmq_z85_encode(public_key, (const uint8_t *)request->frames[ZAP_CLIENT_KEY], KEY_BYTES);
    const struct client_setting *client = access_find_client(settings, public_key);
    if (!client)
        return "its key is not in security.clients";
    if (client->role == ROLE_VIEWER && strcmp(request->frames[ZAP_DOMAIN], UPDATES_DOMAIN) == 0)
        return "a viewer may not send updates";
    return NULL;
}

void access_answer_handshakes(struct service *service)
{
    void *zap = service->sockets.zap;
    struct zap_request request;
    for (int n = 0; zap && n < HANDSHAKES_A_STEP && receive_request(zap, &request); n++) {
        char public_key[41] = "";
        const char *why = objection(service->settings, &request, public_key);
        if (why) {
            service->tally.refused_connections++;
            log_sparingly(&service->tally.connection_log, "refused a connection from %s to the %s socket: %s",
                          request.frames[ZAP_ADDRESS], request.frames[ZAP_DOMAIN], why);
        }
        zmq_send(zap, "1.0", 3, ZMQ_SNDMORE);
        zmq_send(zap, request.frames[ZAP_REQUEST_ID], (size_t)request.sizes[ZAP_REQUEST_ID], ZMQ_SNDMORE);
        zmq_send(zap, why ? "400" : "200", 3, ZMQ_SNDMORE);
        zmq_send(zap, "", 0, ZMQ_SNDMORE);
        zmq_send(zap, public_key, why ? 0 : strlen(public_key), ZMQ_SNDMORE);
        zmq_send(zap, "", 0, 0);
    }
}
