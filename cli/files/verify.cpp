// flctl verify

#include <fmt/format.h>

#include "cli/files/commands.hpp"
#include "cli/files/input.hpp"
#include "cli/terminal.hpp"
#include "verify/edge_file.hpp"

namespace flowless::cli {
namespace {

struct VerifyFlags {
  std::string certificate;
  Input edges;
  CLI::Option* edges_given = nullptr;
  verify::Origin origin;
};

verify::Proof read_proof(const std::string& path) {
  formats::File file(path);
  formats::TextReader text(file.source());
  return verify::check_certificate(text);
}

// Joins the flags with what the header states, and tells the user of the latter.
void settle_origin(verify::Origin& origin, const VerifyFlags& flags) {
  if (!origin.transformation.empty()) {
    throw std::runtime_error(fmt::format(
        "the certificate holds, but cannot be compared with a file: its graph was made with {}; "
        "verify it without --edges",
        origin.transformation));
  }
  std::vector<std::string> stated;
  const auto join = [&](bool& setting, bool given, const char* flag) {
    if (setting && !given) stated.emplace_back(flag);
    setting = setting || given;
  };
  join(origin.simple, flags.origin.simple, "--simple");
  join(origin.is_signed, flags.origin.is_signed, "--signed");
  join(origin.bipartite, flags.origin.bipartite, "--bipartite");
  if (!origin.allow.empty()) stated.push_back("--allow " + name_list(origin.allow, 10));
  if (stated.empty()) return;
  ReadReport(flags.edges.path())
      .note(fmt::format("read with {}, as the certificate states", fmt::join(stated, " ")));
}

void compare_with_file(verify::Proof& proof, VerifyFlags& flags, Context& context) {
  verify::Origin& origin = proof.origin;
  settle_origin(origin, flags);
  if (context.graph == "default" && !origin.graph.empty()) context.graph = origin.graph;
  verify::EdgeFile file(proof);
  flags.edges.read(
      context,
      {.simple = origin.simple, .is_signed = origin.is_signed, .bipartite = origin.bipartite},
      [&](std::span<const Update> updates, std::span<const std::uint64_t> lines) {
        for (std::size_t i = 0; i < updates.size(); ++i) {
          flags.edges.report(file.apply(updates[i]), updates[i], lines[i]);
        }
      });
  file.compare();
}

void print_proof(const verify::Proof& proof, const VerifyFlags& flags, bool json) {
  using verify::nearest_double;
  const bool compared = flags.edges_given->count() > 0;
  const std::string exact =
      proof.density.get_num().get_str() + '/' + proof.density.get_den().get_str();
  const double gap =
      proof.upper_bound == 0 ? 0 : nearest_double(1 - proof.density / proof.upper_bound);
  if (json) {
    return print_json({{"ok", true},
                       {"vertices", proof.vertices},
                       {"edges", proof.edges.size()},
                       {"density", nearest_double(proof.density)},
                       {"density_exact", exact},
                       {"weight", nearest_double(proof.weight)},
                       {"size", proof.size},
                       {"upper_bound", nearest_double(proof.upper_bound)},
                       {"gap", gap},
                       {"optimal", proof.optimal},
                       {"edges_compared", compared}});
  }
  fmt::print("The certificate is valid: {} members have density {:.10g} ({}).\n",
             with_commas(proof.size), nearest_double(proof.density), exact);
  if (proof.optimal) {
    fmt::print("That is optimal: no set is denser.\n");
  } else {
    fmt::print("No set is denser than {:.10g}, a gap of {:.3g}.\n",
               nearest_double(proof.upper_bound), gap);
  }
  fmt::print("Its {} vertices and {} edges {}.\n", with_commas(proof.vertices),
             with_commas(proof.edges.size()),
             compared ? "are those of " + printable(flags.edges.path())
                      : "are taken as listed; --edges FILE compares them with your own");
}

void run_verify(VerifyFlags& flags, Context& context) {
  const bool compares = flags.edges_given->count() > 0;
  if (compares && flags.certificate == "-" && flags.edges.path() == "-") {
    throw std::invalid_argument("only one of the certificate and --edges can be standard input");
  }
  try {
    verify::Proof proof = read_proof(flags.certificate);
    if (compares) compare_with_file(proof, flags, context);
    print_proof(proof, flags, context.json);
  } catch (const verify::FalseCertificate& error) {
    const std::string message = std::string("the certificate is invalid: ") + error.what();
    if (context.json) {
      print_json({{"ok", false},
                  {"line", error.line() > 0 ? Json(error.line()) : Json()},
                  {"error", {{"code", "false_certificate"}, {"message", error.what()}}}});
    }
    throw located(flags.certificate, formats::InputError(message, error.line()));
  } catch (const formats::InputError& error) {
    throw located(flags.certificate, error);
  }
}

}  // namespace

void add_verify_command(CLI::App& app, Context& context) {
  const auto flags = std::make_shared<VerifyFlags>();
  CLI::App* command =
      app.add_subcommand("verify", "Check a certificate in exact arithmetic, with no daemon");
  command->add_option("CERTIFICATE", flags->certificate, "The file, or - for standard input")
      ->type_name("")
      ->required();
  flags->edges_given = flags->edges.add_to(*command, "--edges")
                           ->description("Also check that its edges are those of this file");
  command->add_flag("--simple", flags->origin.simple, "Each of the file's pairs counts once");
  command->add_flag("--signed", flags->origin.is_signed, "The file may have negative weights");
  command->add_flag("--bipartite", flags->origin.bipartite, "Its columns are u:NAME and v:NAME");
  command->callback([flags, &context] { run_verify(*flags, context); });
}

}  // namespace flowless::cli
