package workflows

// This file holds every workflow.GetVersion gate. A run that an earlier release began replays its
// old steps up to where it stands, and takes the new ones from there.
