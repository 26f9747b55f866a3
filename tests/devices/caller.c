/* Calls a stream callback as PortAudio would, and returns what engine/watch.c counted. */
long watch(int on);
typedef int Callback(const void *, void *, unsigned long, const void *, unsigned long, void *);

long offences(Callback *callback, void *data, const void *input, void *output, long frames) {
    watch(1);
    callback(input, output, frames, 0, 0, data);
    return watch(0);
}
