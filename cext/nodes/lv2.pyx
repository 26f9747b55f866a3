"""What an LV2 plugin may call or expect while it runs: the URID map, a log, atom ports and the
worker. None of it takes the GIL or a lock."""

from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, strcmp, strdup

from streamsep._native.dsp.memory cimport Memory
from streamsep._native.nodes.rack cimport Instance


cdef extern from "<stdarg.h>" nogil:
    ctypedef struct va_list:
        pass

    void va_start(va_list arguments, const void* last)
    void va_end(va_list arguments)

cdef extern from "<stdio.h>" nogil:
    int vsnprintf(char* text, size_t size, const char* format, va_list arguments)

cdef extern from * nogil:
    char* swap_if "__sync_val_compare_and_swap"(char** at, char* expected, char* value)


cdef enum:
    MOST_URIS = 1 << 18  # a large plugin maps a few thousand
    MAIL_BYTES = 1 << 16
    MOST_ATOM_PORTS = 64
    COMPLAINT_BYTES = 200
    SUCCESS = 0
    NO_SPACE = 2


ctypedef void (*Run)(void* handle, uint32_t frames) noexcept nogil
ctypedef int (*Send)(void* handle, uint32_t size, const void* message) noexcept nogil

ctypedef struct Worker:  # LV2_Worker_Interface
    int (*work)(void* handle, Send respond, void* to, uint32_t, const void*) noexcept nogil
    Send work_response
    int (*end_run)(void* handle) noexcept nogil

ctypedef struct Mail:  # messages one after another, each led by a word that holds its size
    size_t* words
    size_t used

ctypedef struct AtomPort:
    uint32_t* header  # size and type
    uint32_t size, type  # what it must say before a run


cdef char* uris[MOST_URIS]  # a hash table that only grows; a URID is a place in it, from 1


cdef uint32_t map_uri(void* handle, const char* uri) noexcept nogil:
    """It allocates only for a URI that no plugin has mapped before."""
    cdef uint32_t i = 0, place = 0
    cdef char* known
    cdef char* copy
    if uri == NULL:
        return 0
    while uri[i]:
        place, i = 31 * place + uri[i], i + 1
    place *= 2654435761U  # spreads URIs that differ in their last letter (Knuth)
    for _ in range(<int>MOST_URIS):
        place = (place + 1) % MOST_URIS
        known = swap_if(&uris[place], NULL, NULL)
        if known == NULL:
            copy = strdup(uri)
            known = swap_if(&uris[place], NULL, copy)
            if known == NULL:
                return place + 1
            free(copy)  # another thread came first
        if strcmp(known, uri) == 0:
            return place + 1
    return 0


cdef const char* unmap_urid(void* handle, uint32_t number) noexcept nogil:
    return uris[number - 1] if 0 < number <= MOST_URIS else NULL


def urid(str uri):
    return map_uri(NULL, uri.encode())


cdef uint32_t LOG_ERROR = urid("http://lv2plug.in/ns/ext/log#Error")
cdef uint32_t CHUNK = urid("http://lv2plug.in/ns/ext/atom#Chunk")
cdef uint32_t SEQUENCE = urid("http://lv2plug.in/ns/ext/atom#Sequence")

# Like every feature here, these two are a handle and then functions.
cdef void* mapping[2]
cdef void* unmapping[2]
mapping[1], unmapping[1] = <void*>map_uri, <void*>unmap_urid
URID_MAP, URID_UNMAP = <size_t>&mapping[0], <size_t>&unmapping[0]


cdef int log_list(void* complaint, uint32_t kind, const char* format, va_list given) noexcept nogil:
    """Keeps the first error, in case the plugin refuses to start. Nothing is printed."""
    if kind != LOG_ERROR or (<char*>complaint)[0]:
        return 0
    return vsnprintf(<char*>complaint, COMPLAINT_BYTES, format, given)


cdef int log_values(void* complaint, uint32_t kind, const char* format, ...) noexcept nogil:
    cdef va_list given
    va_start(given, format)
    cdef int written = log_list(complaint, kind, format, given)
    va_end(given)
    return written


cdef inline size_t words_for(size_t size) noexcept nogil:
    return 1 + (size + sizeof(size_t) - 1) // sizeof(size_t)


cdef int post(void* to, uint32_t size, const void* message) noexcept nogil:
    cdef Mail* mail = <Mail*>to
    if (mail.used + words_for(size)) * sizeof(size_t) > MAIL_BYTES:
        return NO_SPACE
    mail.words[mail.used] = size
    if size:
        memcpy(mail.words + mail.used + 1, message, size)
    mail.used += words_for(size)
    return SUCCESS


cdef Mail new_mail(Memory memory):
    return Mail(<size_t*>memory.zeros(MAIL_BYTES), 0)


cdef class Lv2Instance(Instance):
    """A request for the worker waits in `requests`, is done from `jobs`, and answered in
    `responses`. Only one thread has each at a time, as the learner's steps take turns."""

    cdef const Worker* worker
    cdef Mail requests, jobs, responses
    cdef AtomPort[MOST_ATOM_PORTS] atom_ports
    cdef int atom_count
    cdef void* scheduling[2]
    cdef void* logging[3]

    def __init__(self):
        super().__init__()
        self.requests, self.jobs = new_mail(self.memory), new_mail(self.memory)
        self.responses = new_mail(self.memory)
        self.scheduling[0], self.scheduling[1] = &self.requests, <void*>post
        self.logging[0] = self.memory.zeros(COMPLAINT_BYTES)
        self.logging[1], self.logging[2] = <void*>log_values, <void*>log_list

    @property
    def schedule(self):
        """The address of its LV2_Worker_Schedule."""
        return <size_t>&self.scheduling[0]

    @property
    def log(self):
        """The address of its LV2_Log_Log."""
        return <size_t>&self.logging[0]

    @property
    def complaint(self):
        return (<char*>self.logging[0]).decode("utf-8", "replace").strip()

    def bind_worker(self, size_t interface):
        self.worker = <const Worker*>interface
        self.has_worker = self.worker != NULL and self.worker.work != NULL

    def add_atom_port(self, bint is_input, int capacity):
        """The address of a buffer: an empty sequence to read, or this many bytes to write in."""
        if self.atom_count == MOST_ATOM_PORTS:
            raise ValueError(f"over {MOST_ATOM_PORTS} atom ports")
        cdef AtomPort* port = &self.atom_ports[self.atom_count]
        port.header = <uint32_t*>self.memory.zeros(8 + capacity)
        port.size = 8 if is_input else capacity
        port.type = SEQUENCE if is_input else CHUNK
        port.header[0], port.header[1] = port.size, port.type
        self.atom_count += 1
        return <size_t>port.header

    cdef void run(self, int frames) noexcept nogil:
        cdef int k
        for k in range(self.atom_count):
            self.atom_ports[k].header[0] = self.atom_ports[k].size
            self.atom_ports[k].header[1] = self.atom_ports[k].type
        (<Run>self.run_function)(self.handle, frames)
        if self.has_worker and self.worker.end_run != NULL:
            self.worker.end_run(self.handle)

    cdef bint submit(self) noexcept nogil:
        self.jobs, self.requests = self.requests, self.jobs
        self.requests.used = 0
        return self.has_worker and self.jobs.used > 0

    cdef void work(self) noexcept nogil:
        cdef size_t* at = self.jobs.words
        while self.has_worker and at < self.jobs.words + self.jobs.used:
            self.worker.work(self.handle, post, &self.responses, at[0], at + 1)
            at += words_for(at[0])

    cdef void adopt(self) noexcept nogil:
        cdef size_t* at = self.responses.words
        while at < self.responses.words + self.responses.used and self.worker.work_response != NULL:
            self.worker.work_response(self.handle, at[0], at + 1)
            at += words_for(at[0])
        self.responses.used = 0
