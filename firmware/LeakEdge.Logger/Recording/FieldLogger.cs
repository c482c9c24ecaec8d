using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// The logger for the length of one wake: its settings, state, profile and journal, read from flash as needed.
    /// </summary>
    internal sealed class FieldLogger
    {
        public const int FirmwareRevision = 2;

        private readonly SnapshotStore _settingsStore;
        private readonly SnapshotStore _profileStore;
        private readonly SnapshotStore _stateStore;
        private ExpectedProfile? _profile;
        private bool _profileIsLoaded;
        private Journal? _journal;

        // Until the clock is checked, a save must not hide what the check needs.
        private bool _clockIsChecked;

        /// <exception cref="ProtocolException">Newer firmware wrote the flash.</exception>
        public FieldLogger(IBoard board)
        {
            Board = board;
            _settingsStore = new SnapshotStore(board.Flash, FlashLayout.SettingsPage, FlashLayout.SettingsPages);
            _profileStore = new SnapshotStore(board.Flash, FlashLayout.ProfilePage, FlashLayout.ProfilePages);
            _stateStore = new SnapshotStore(board.Flash, FlashLayout.StatePage, FlashLayout.StatePages);
            byte[]? settings = _settingsStore.Load();
            Settings =
                settings == null
                    ? new LoggerSettings()
                    : LoggerSettings.FromText(Ascii.GetString(settings, 0, settings.Length));

            // If the state is lost but the journal is not, the journal goes on under its own id and is sent again.
            byte[]? state = _stateStore.Load();
            JournalPage? orphan = state == null ? Journal.FindNewest(board.Flash, 0) : null;
            State =
                state != null
                    ? LoggerState.FromBytes(state)
                    : new LoggerState(orphan != null ? orphan.JournalId : DrawJournalId());
            Recorder = new Recorder(this);
            Clock = new LoggerClock(this);
        }

        public IBoard Board { get; }

        public LoggerSettings Settings { get; private set; }

        public LoggerState State { get; private set; }

        public LoggerClock Clock { get; private set; }

        public Recorder Recorder { get; private set; }

        public bool BatteryIsLow =>
            State.BatteryMillivolts > 0 && State.BatteryMillivolts < Settings.BatteryLowMillivolts;

        public ExpectedProfile? Profile
        {
            get
            {
                if (!_profileIsLoaded)
                {
                    byte[]? bytes = _profileStore.Load();
                    _profile = bytes == null ? null : ExpectedProfile.FromBytes(bytes);
                    _profileIsLoaded = true;
                }

                return _profile;
            }
        }

        public void Start()
        {
            bool isNew = State.Clock.SavedSeconds == 0;
            bool wasCutShort = State.Clock.WakeSeconds == 0;
            if (wasCutShort || Board.WakeCause != WakeCause.Timer)
            {
                OpenJournal();
            }

            Clock.Start();
            _clockIsChecked = true;
            if (wasCutShort)
            {
                // A brown-out within a call leaves the clock chip counting down.
                Board.Clock.CancelReset();
            }

            if (!isNew && Board.WakeCause == WakeCause.PowerOn)
            {
                State.Restarts++;
                State.OpenHourMarks |= RecordMarks.Restarted;
            }
            else if (!isNew && wasCutShort)
            {
                State.NoteFailure("a wake overran its deadline");
            }
        }

        public Journal OpenJournal()
        {
            if (_journal == null)
            {
                _journal = new Journal(Board.Flash, State.JournalId, State.JournalGeneration, State.NextSequence);
                if (_journal.NextSequence > State.NextSequence)
                {
                    Recorder.MoveOn(_journal);
                }
            }

            return _journal;
        }

        /// <param name="wakeSeconds">When the coming sleep will end; 0 in the middle of a wake.</param>
        public void SaveState(long wakeSeconds = 0)
        {
            if (_clockIsChecked)
            {
                State.Clock.SavedSeconds = Clock.Now;
                State.Clock.WakeSeconds = wakeSeconds;
            }

            _stateStore.Save(State.ToBytes(Settings.ChannelCount));
        }

        public void StoreProfile(ExpectedProfile profile)
        {
            if (Profile == null || Profile.Id != profile.Id)
            {
                _profileStore.Save(profile.Bytes);
                _profile = profile;
            }
        }

        /// <summary>
        /// Applies the gateway's lines whole or not at all. Returns false if they are the ones that it had last.
        /// </summary>
        public bool TakeRemoteSettings(string lines)
        {
            uint id = Reply.SettingsIdOf(lines);
            if (id == State.RemoteSettingsId)
            {
                return false;
            }

            LoggerSettings changed = Settings.Copy();
            State.RemoteSettingsRefused = (changed.SetLines(lines, fromGateway: true) ?? Apply(changed)) != null;
            State.RemoteSettingsId = id;
            return true;
        }

        /// <summary>
        /// Makes a changed copy of the settings the logger's own and returns null, or returns why not.
        /// </summary>
        public string? Apply(LoggerSettings changed)
        {
            string? conflict = changed.FindConflict();
            string text = changed.ToText();
            if (conflict != null || text == Settings.ToText())
            {
                return conflict;
            }

            for (int i = 0; i < Frame.MaxChannels; i++)
            {
                if (!changed.Channels[i].MeasuresAs(Settings.Channels[i]))
                {
                    // No mean may mix two scales, and no total be taken from another register's.
                    Recorder.CloseHour();
                    State.Channels[i] = new ChannelState();
                    State.OpenHourMarks |= RecordMarks.Serviced;
                }
            }

            if (!changed.CallsAs(Settings) || changed.CallMinutes < Settings.CallMinutes)
            {
                State.Calls.Reset();
            }

            if (!changed.JoinsAs(Settings))
            {
                State.ForgetNetwork();
                State.Calls.Reset();
            }

            SaveState();
            _settingsStore.Save(Ascii.GetBytes(text));
            Settings = changed;
            return null;
        }

        /// <summary>Returns the logger to its factory state, under a new journal id.</summary>
        public void Wipe()
        {
            // The new id comes first: whatever a power cut then leaves of the old journal belongs to no one.
            State = new LoggerState(DrawJournalId());
            _journal = null;
            Recorder = new Recorder(this);
            Clock = new LoggerClock(this);
            Clock.Start();
            SaveState();
            _profileStore.Erase();
            _profile = null;
            _settingsStore.Erase();
            Settings = new LoggerSettings();
            for (int page = FlashLayout.JournalPage; page < FlashLayout.PageCount; page++)
            {
                Board.Flash.Erase(page);
            }
        }

        private uint DrawJournalId()
        {
            uint id = Board.DrawRandom();
            return id == 0 ? 1 : id;
        }
    }
}
