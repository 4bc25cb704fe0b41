// libuv's handles are C structs that begin alike.
#pragma once

#include <uv.h>

#ifdef FLOWLESS_THREAD_SANITIZER
#include <sanitizer/linux_syscall_hooks.h>
#endif

namespace flowless {

template <class Handle>
uv_handle_t* as_handle(Handle* handle) {
  return reinterpret_cast<uv_handle_t*>(handle);
}

template <class Handle>
uv_stream_t* as_stream(Handle* handle) {
  return reinterpret_cast<uv_stream_t*>(handle);
}

// Does nothing to a handle that is closing already.
template <class Handle>
void close_handle(Handle& handle, uv_close_cb on_close = nullptr) {
  if (uv_is_closing(as_handle(&handle)) != 0) return;
#ifdef FLOWLESS_THREAD_SANITIZER
  // libuv closes with a raw system call, so TSan would take the descriptor's next use for a race.
  if (uv_os_fd_t file = -1; uv_fileno(as_handle(&handle), &file) == 0) {
    __sanitizer_syscall_pre_close(file);
  }
#endif
  uv_close(as_handle(&handle), on_close);
}

// The object that a handle or request belongs to.
template <class Owner, class Handle>
Owner& owner_of(Handle* handle) {
  return *static_cast<Owner*>(handle->data);
}

}  // namespace flowless
