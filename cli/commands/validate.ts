import { annotate, annotationFlags } from '../annotations.ts';
import { reportFailure } from '../failure.ts';
import { command, jobFlags, loadApi } from '../flags.ts';

export const validate = command({
  command: 'validate <jobs..>',
  describe: 'Report every error in job files, with no server, variable or secret',
  builder: (yargs) =>
    yargs
      .positional('jobs', { type: 'string', array: true, demandOption: true, describe: 'YAML files' })
      .options({ ...jobFlags, ...annotationFlags }),
  async handler({ jobs, param, conf, master, format }) {
    const api = await loadApi();
    for (const file of jobs) {
      try {
        const { spec, unchecked } = await api.validate(file, { params: param, conf, master });
        const notes = unchecked.map(
          ({ name, reason }) => `  The columns of ${name} were not checked, because ${reason}.\n`,
        );
        for (const warning of spec.warnings) process.stderr.write(`${api.formatDiagnostic(warning)}\n`);
        process.stderr.write(`${file} is valid.\n${notes.join('')}`);
      } catch (error) {
        if (!(error instanceof api.JobError)) throw error;
        if (format === 'github') await annotate(error.diagnostics, file);
        process.exitCode = Math.max(Number(process.exitCode ?? 0), reportFailure(error, false));
      }
    }
  },
});
