// Catches the errors that bad input raises.
#pragma once

#include <stdexcept>
#include <string>

namespace zonosmooth {

/// The message of the std::invalid_argument that the call throws.
template <class Call>
std::string error_of(const Call& call) {
  try {
    static_cast<void>(call());
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "no error";
}

/// The argument that the message names.
template <class Call>
std::string argument_rejected_by(const Call& call) {
  const std::string message = error_of(call);
  return message.substr(0, message.find(':'));
}

}  // namespace zonosmooth
